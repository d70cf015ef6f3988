import type { StandardSchemaV1 } from '@standard-schema/spec';
import { andThen, isPromiseLike, isRecord, joinPath, type Issue } from './outcome';
import { LENIENT } from './text-converter';
import type { WorkBudget } from './work-budget';

export interface ValibotNode {
  type: string;
  async?: boolean;
  '~run': Run;
  pipe?: { type: string }[];
  items?: ValibotNode[];
  key?: unknown;
  rest?: ValibotNode;
  entries?: Record<string, ValibotNode>;
  wrapped?: ValibotNode;
  item?: ValibotNode;
  value?: ValibotNode;
  options?: unknown[];
  literal?: unknown;
  getter?: (input: unknown) => ValibotNode | Promise<ValibotNode>;
  fallback?: unknown;
}

/** Valibot keeps its JSON Schema converter in another package, but its schemas are plain data. */
export function describeValibot(node: ValibotNode): object {
  return Object.assign(describeValibotType(node), { [LENIENT]: 'fallback' in node });
}

function describeValibotType(node: ValibotNode): object {
  if (node.wrapped) return describeValibot(node.wrapped);
  if (node.item) return { type: 'array', items: describeValibot(node.item) };
  if (node.items) return { type: 'array', items: node.items.map(describeValibot) };
  if (node.getter) return describeLazy(node.getter);
  if (node.entries) {
    const entries = Object.entries(node.entries).map(([key, item]) => [key, describeValibot(item)]);
    const rest = node.rest && { additionalProperties: describeValibot(node.rest) };
    return { type: 'object', properties: Object.fromEntries(entries), ...rest };
  }
  if (node.type === 'record' && node.value) {
    return { type: 'object', additionalProperties: describeValibot(node.value) };
  }
  if (node.type === 'literal') return { const: node.literal };
  if (node.type === 'picklist' || node.type === 'enum') return { enum: node.options };
  if (node.options) return { anyOf: (node.options as ValibotNode[]).map(describeValibot) };
  if (node.type === 'number' && node.pipe?.some(({ type }) => type === 'integer'))
    return { type: 'integer' };
  return PLAIN_TYPES.includes(node.type) ? { type: node.type } : {};
}

const PLAIN_TYPES = ['string', 'number', 'bigint', 'boolean', 'date'];

/** Described when it is read, because it can be endless. One that needs its input says nothing. */
function describeLazy(getter: NonNullable<ValibotNode['getter']>): object {
  let described: object[] | undefined;
  const get = (): object[] => {
    if (described) return described;
    const inner = getter.length === 0 ? getter(undefined) : undefined;
    return (described = inner && 'type' in inner ? [describeValibot(inner)] : []);
  };
  return Object.defineProperty({}, 'anyOf', { get });
}

/** Valibot reads an array as an object with no fields. Notes each place where it would. */
export function noteArraysForObjects(
  node: ValibotNode | undefined,
  value: unknown,
  path: string,
  issues: Issue[],
  maxIssues: number,
): void {
  if (issues.length >= maxIssues) return;
  if (!node || typeof value !== 'object' || value === null || 'fallback' in node) return;
  const inner = node.wrapped ?? node.getter?.(value);
  if (inner) return noteArraysForObjects(inner as ValibotNode, value, path, issues, maxIssues);

  const wantsObject = node.entries !== undefined || node.type === 'record';
  if (wantsObject && !isRecord(value)) {
    issues.push({ path, message: 'must be an object' });
  } else if (wantsObject || node.item) {
    for (const key of Object.keys(node.entries ?? value)) {
      const child = node.entries?.[key] ?? node.item ?? node.value;
      noteArraysForObjects(
        child,
        (value as Record<string, unknown>)[key],
        joinPath(path, key),
        issues,
        maxIssues,
      );
    }
  }
}

type Result = StandardSchemaV1.Result<unknown>;

interface Dataset {
  value: unknown;
  typed?: boolean;
  issues?: { message: string; path?: { key: number }[]; issues?: { issues?: unknown }[] }[];
}

interface Config {
  abortEarly?: boolean;
  [BUDGET]?: WorkBudget;
}

type Run = (dataset: Dataset, config: Config) => Dataset | Promise<Dataset>;

const BUDGET = Symbol('budget');
const metered = new WeakSet<object>();
let starting: WorkBudget | undefined;

/**
 * Checks within a budget. `~standard.validate` takes no settings, so the schema's nodes are
 * wrapped, and the first to run adds the budget to them. Any other caller passes straight through.
 */
export function checkValibot(
  schema: StandardSchemaV1,
  value: unknown,
  budget: WorkBudget,
): Result | Promise<Result> {
  meter(schema as unknown as ValibotNode);
  starting = budget;
  try {
    return schema['~standard'].validate(value);
  } finally {
    starting = undefined;
  }
}

function meter(node: ValibotNode): void {
  if (metered.has(node)) return;
  metered.add(node);
  const { '~run': original, getter } = node;
  const unions = node.type === 'union' && !node.pipe ? 1 : 0;
  const isBatched = node.async && !node.pipe && !('fallback' in node);
  const runAll = (isBatched && IN_BATCHES[node.type]) || runAtOnce;
  let isOpen = false;

  node['~run'] = function (this: ValibotNode, dataset, config) {
    if (starting) config = { ...config, [BUDGET]: starting };
    starting = undefined;
    const budget = config[BUDGET];
    if (!budget) return original.call(this, dataset, config);
    if (!budget.takeStep()) {
      config.abortEarly = true;
      const failed = { ...dataset, typed: false, issues: [{ message: 'was not checked' }] };
      return node.async ? Promise.resolve(failed) : failed;
    }
    // Children wait for their parent's first run, because a lazy schema can be endless.
    if (!isOpen) childrenOf(node).forEach(meter);
    isOpen = true;
    const self = getter
      ? { ...this, getter: (input: unknown) => andThen(getter(input), meterLazy) }
      : this;
    const run: Run = (part) => original.call(self, part, config);
    budget.unionDepth += unions;
    try {
      const result = runAll(run, dataset, config);
      if (!isPromiseLike(result)) return noteFaults(result, budget, config);
      budget.pending.take();
      return result.then((settled) => {
        budget.pending.giveBack();
        return noteFaults(settled, budget, config);
      });
    } finally {
      budget.unionDepth -= unions;
    }
  };
}

function meterLazy(node: ValibotNode): ValibotNode {
  meter(node);
  return node;
}

function childrenOf(node: ValibotNode): ValibotNode[] {
  const { wrapped, item, items, key, value, rest, options, pipe, entries } = node;
  return [wrapped, item, items, key, value, rest, options, pipe, Object.values(entries ?? {})]
    .flat()
    .filter((child): child is ValibotNode => isRecord(child) && child.kind === 'schema');
}

function noteFaults(dataset: Dataset, budget: WorkBudget, config: Config): Dataset {
  if (!dataset.issues) return dataset;
  budget.noteFault();
  if (budget.hasEnoughFaults) config.abortEarly = true;
  // A union's fault holds those of its branches, and theirs are never shown.
  for (const inner of dataset.issues[0]?.issues ?? []) inner.issues = undefined;
  return dataset;
}

// An asynchronous list or record starts all its items at once, and looks for faults only afterwards.
const BATCH_SIZE = 32;
const IN_BATCHES: Record<string, typeof runAtOnce> = { array: runList, record: runRecord };

function runAtOnce(run: Run, dataset: Dataset, config: Config): ReturnType<Run> {
  return run(dataset, config);
}

function runList(run: Run, dataset: Dataset, config: Config): ReturnType<Run> {
  const list = dataset.value;
  if (!Array.isArray(list) || list.length <= BATCH_SIZE) return run(dataset, config);
  const values: unknown[] = [];
  return inBatches(list, values, config, async (items, start) => {
    const batch = await run({ value: items }, config);
    values.push(...(batch.value as unknown[]));
    for (const { path } of batch.issues ?? []) {
      if (path?.[0]) path[0] = { ...path[0], key: path[0].key + start };
    }
    return batch;
  });
}

function runRecord(run: Run, dataset: Dataset, config: Config): ReturnType<Run> {
  const entries = isRecord(dataset.value) ? Object.entries(dataset.value) : [];
  if (entries.length <= BATCH_SIZE) return run(dataset, config);
  const values = {};
  return inBatches(entries, values, config, async (items) => {
    const batch = await run({ value: Object.fromEntries(items) }, config);
    Object.assign(values, batch.value);
    return batch;
  });
}

async function inBatches<Item>(
  items: Item[],
  value: unknown,
  config: Config,
  runBatch: (items: Item[], start: number) => Promise<Dataset>,
): Promise<Dataset> {
  const whole: Dataset = { value, typed: true };
  for (let start = 0; start < items.length; start += BATCH_SIZE) {
    const batch = await runBatch(items.slice(start, start + BATCH_SIZE), start);
    whole.typed &&= batch.typed === true;
    for (const issue of batch.issues ?? []) (whole.issues ??= []).push(issue);
    if (whole.issues && config.abortEarly) return { ...whole, typed: false };
  }
  return whole;
}
