import { chainToRequest, lookUp } from '../container/binding';
import { Graph, type Mocker } from '../container/graph';
import { missingToken } from '../container/graph-faults';
import { describeToken } from '../container/token';
import type { Fault } from '../errors/fault';
import { displayPlace } from '../errors/place';
import { loggingWarnings } from '../http/logs/fastify-options';
import { compileSchemas } from '../http/routing/schemas';
import { buildPlan } from '../plan/build-plan';
import type { PlanOptions } from '../plan/expand';
import { isKind } from '../plan/nodes';
import type { Plan, PlanNode, RouteNode, TaskNode } from '../plan/plan';
import { secondCopyWarnings } from '../plan/tags/second-copy';
import { compileInputs, hiddenPropWarnings, type InputCheck } from '../tasks/input';
import type { CompiledSchema } from '../validation/compile';
import { schemaWarnings } from './schema-warnings';

/** Everything that can be known of an app without calling a provider or a plugin. */
export interface Inspection {
  plan: Plan;
  graph: Graph;
  schemas: Map<RouteNode, CompiledSchema>;
  inputs: Map<TaskNode, InputCheck>;
  /** The app may start only if there are none. */
  faults: Fault[];
  warnings: string[];
}

export interface InspectOptions extends PlanOptions {
  mocker?: Mocker;
}

/** Runs every start-up check. */
export async function inspect(app: unknown, options: InspectOptions = {}): Promise<Inspection> {
  const plan = await buildPlan(app, options);
  const graph = new Graph(plan.scopes, options.mocker);
  const graphFaults = [...graph.faults, ...plan.nodes.flatMap((node) => storeFaults(node, graph))];
  // A tag that could not be read provides nothing, and what is then "missing" would only mislead.
  const isPartial = plan.faults.some(({ code }) => LOSES_PROVIDERS.includes(code));
  const faults = [
    ...plan.faults,
    ...graphFaults.filter(({ code }) => !isPartial || code !== 'TAG_MISSING_PROVIDER'),
  ];
  const schemas = compileSchemas(plan, faults);
  const inputs = compileInputs(plan, faults);
  const warnings = [
    ...secondCopyWarnings(),
    ...plan.warnings,
    ...graph.warnings,
    ...plan.tasks.flatMap((task) => hiddenPropWarnings(task, graph)),
    ...schemaWarnings([...schemas, ...inputs], graph, faults),
    ...plan.nodes.flatMap(corsWarnings),
    ...loggingWarnings(plan),
  ];
  return { plan, graph, schemas, inputs, faults, warnings };
}

const LOSES_PROVIDERS: readonly string[] = [
  'TAG_INVALID_PROP',
  'TAG_COVERS_NOTHING',
  'TAG_SECOND_COPY',
];

function storeFaults(node: PlanNode, graph: Graph): Fault[] {
  if (!isKind(node, 'limiter') || node.declaration.store === undefined) return [];
  const { store, isStoreOptional } = node.declaration;
  const table = graph.tableOf(node.ownScope);
  if (isStoreOptional && !lookUp(table, store)) return [];
  const binding = lookUp(table, store) ?? graph.mock(store);
  const subject = `${node.label} keeps its counters in ${describeToken(store)}`;
  if (!binding) {
    const advice = missingToken(store, table, graph.tables.values());
    const fix = store === 'redis' ? 'Put <Redis>, from tagliatelle/redis, above it.' : advice.fix;
    const summary = `${subject}, but no tag above provides it.`;
    return [{ code: 'TAG_MISSING_PROVIDER', summary, ...advice, fix, place: node }];
  }
  if (!binding.needsRequest) return [];
  return [
    {
      code: 'TAG_SCOPE_MISMATCH',
      summary: `${subject}, which is request-scoped.`,
      details: [
        chainToRequest(binding)
          .map(({ spec }) => spec.label)
          .join(' -> '),
      ],
      fix: 'Make the store a singleton.',
      place: node,
    },
  ];
}

function corsWarnings(node: PlanNode): string[] {
  if (!isKind(node, 'cors')) return [];
  const { origin = '*', credentials } = node.declaration.options;
  const origins: unknown[] = [origin].flat();
  if (!credentials || !(origins.includes('*') || origins.includes(true))) return [];
  const effect = origins.includes('*')
    ? 'Browsers refuse credentials with "*".'
    : "Any website can then make requests with your users' cookies.";
  return [
    `${displayPlace(node)} allows any origin together with credentials. ${effect} List the origins instead.`,
  ];
}
