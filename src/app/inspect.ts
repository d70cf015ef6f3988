import { Graph, type Mocker } from '../container/graph';
import type { Fault } from '../errors/fault';
import { corsWarnings } from '../http/cors/warnings';
import { loggingWarnings } from '../http/logs/fastify-options';
import { compileSchemas } from '../http/routing/schemas';
import { buildPlan } from '../plan/build-plan';
import type { PlanOptions } from '../plan/expand';
import type { Plan, RouteNode, TaskNode } from '../plan/plan';
import { secondCopyWarnings } from '../plan/tags/second-copy';
import { compileInputs, hiddenPropWarnings, type InputCheck } from '../tasks/input';
import { scheduleWarnings, storeWarnings } from '../tasks/warnings';
import type { CompiledSchema } from '../validation/compile';
import { singletonFaults } from './singleton-needs';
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
  const graphFaults = [
    ...graph.faults,
    ...plan.nodes.flatMap((node) => singletonFaults(node, graph)),
  ];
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
    ...(await scheduleWarnings(inputs)),
    ...plan.queues.flatMap((queue) => storeWarnings(queue, graph)),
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
