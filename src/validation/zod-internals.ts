import type { StandardSchemaV1 } from '@standard-schema/spec';
import { isPlainData, isPromiseLike } from './outcome';
import { LENIENT } from './text-converter';
import type { WorkBudget } from './work-budget';

/** A schema of zod 4 (full or mini) or of zod 3. */
export interface ZodNode {
  _zod?: { def: Definition; run: Run; innerType?: ZodNode };
  _def?: Definition;
  _parse?: Zod3Parse;
}

type Shape = Record<string, ZodNode>;

interface Definition extends Partial<Record<ChildKey, ZodNode>> {
  /** The kind in zod 4. In zod 3, an array's item or a brand's schema. */
  type?: string | ZodNode;
  /** The kind in zod 3. */
  typeName?: string;
  shape?: Shape | (() => Shape);
  options?: ZodNode[];
  items?: ZodNode[];
  getter?: () => ZodNode;
  effect?: { type: string };
  value?: unknown;
  values?: object;
  entries?: object;
  checks?: (ZodNode & { kind?: string })[];
  /** The kind of a check in zod 4. */
  check?: string;
  discriminator?: string;
}

const CHILD_KEYS = [
  'innerType',
  'in',
  'out',
  'schema',
  'left',
  'right',
  'element',
  'rest',
  'catchall',
  'keyType',
  'valueType',
] as const;

type ChildKey = (typeof CHILD_KEYS)[number];

type Describe = (node: ZodNode | undefined) => object | undefined;

const PLAIN_KINDS = new Set(['string', 'number', 'bigint', 'boolean', 'date', 'null']);

export function isZod(schema: StandardSchemaV1): schema is StandardSchemaV1 & ZodNode {
  return schema['~standard'].vendor === 'zod' && ('_zod' in schema || '_def' in schema);
}

export function isZod4(schema: object): boolean {
  return '_zod' in schema;
}

export function isZodDate(schema: ZodNode): boolean {
  return schema._zod?.def.type === 'date';
}

function kindOf(def: Definition): string {
  return def.typeName?.slice('Zod'.length).toLowerCase() ?? (def.type as string);
}

/** Reads zod's own definitions, because only the full build of a recent zod gives JSON Schema. */
export function describeZod(root: ZodNode): object | undefined {
  const described = new WeakMap<Definition, object>();
  const describe: Describe = (node) => {
    const def = node?._zod?.def ?? node?._def;
    if (!def) return undefined;
    const known = described.get(def);
    if (known) return known;
    // Noted before it is filled in, because a schema may contain itself.
    const anyOf: object[] = [];
    described.set(def, { anyOf });
    anyOf.push(describeDefinition(def, describe));
    return { anyOf };
  };
  return describe(root);
}

function describeDefinition(def: Definition, describe: Describe): object {
  const kind = kindOf(def);
  // zod 4 itself refuses an integer that is too long.
  if (def.checks?.some((check) => check.kind === 'int')) return { type: 'integer' };
  if (PLAIN_KINDS.has(kind)) return { type: kind };
  // The function of a `preprocess` expects the original text.
  if (kind === 'transform' || def.effect?.type === 'preprocess') return { type: 'string' };

  switch (kind) {
    case 'template_literal':
      return { type: 'string' };
    case 'object':
    case 'record':
      return {
        type: 'object',
        properties: describeShape(def.shape, describe),
        additionalProperties: describe(def.catchall ?? def.valueType),
      };
    case 'array':
      return describeList(() => describe(def.element ?? (def.type as ZodNode)));
    case 'tuple':
      return describeList(() => def.items?.map(describe));
    case 'literal':
    case 'enum':
    case 'nativeenum':
      return { enum: valuesOf(def) };
    case 'nullable':
      return { anyOf: [describe(def.innerType), { type: 'null' }] };
    case 'branded':
      return { anyOf: [describe(def.type as ZodNode)] };
    case 'lazy':
      return { anyOf: [describe(def.getter?.())] };
    default: {
      const inner = def.options ?? [def.innerType ?? def.in ?? def.schema, def.left, def.right];
      return { anyOf: inner.map(describe), [LENIENT]: kind === 'catch' };
    }
  }
}

// Fields and items are described when they are read, because a lazy schema can be endless.

function describeList(describeItems: () => unknown): object {
  return {
    type: 'array',
    get items() {
      return describeItems();
    },
  };
}

function describeShape(shape: Definition['shape'], describe: Describe): object {
  const fields = typeof shape === 'function' ? shape() : (shape ?? {});
  const properties = {};
  for (const name of Object.keys(fields)) {
    Object.defineProperty(properties, name, {
      enumerable: true,
      get: () => describe(fields[name]),
    });
  }
  return properties;
}

function valuesOf({ entries, values, value }: Definition): unknown[] {
  const members = (entries ?? values ?? [value]) as Record<string, unknown>;
  if (Array.isArray(members)) return members;
  // A numeric TypeScript enum also maps each number back to its name.
  return Object.values(members).filter((member) => typeof members[String(member)] !== 'number');
}

type Result = StandardSchemaV1.Result<unknown>;
type ParseResult = { success: true; data: unknown } | { success: false; error: Result };

export interface ZodSchema extends ZodNode {
  safeParse(value: unknown, context: object): ParseResult;
  safeParseAsync(value: unknown, context: object): Promise<ParseResult>;
}

/**
 * Checks as `~standard.validate` does, but within a budget. zod has no setting that stops every
 * list early, so the schema's nodes are wrapped. Any other caller passes straight through them.
 */
export function checkZod(
  schema: ZodSchema,
  value: unknown,
  budget: WorkBudget,
): Result | Promise<Result> {
  watchCallbacks(schema);
  meter(schema);
  // zod 3 passes on nothing of a caller's but the error map.
  const errorMap = (_issue: unknown, { defaultError }: { defaultError: string }): object => ({
    message: defaultError,
  });
  const context = schema._zod
    ? { [METER]: { budget } }
    : { errorMap: Object.assign(errorMap, { [METER]: { budget } }) };
  return parseZod(schema, value, context);
}

/** `~standard.validate`, or one to use instead if the schema is zod's and may call the user's code. */
export function validatorOf(
  schema: StandardSchemaV1,
): (value: unknown) => Result | Promise<Result> {
  const standard = schema['~standard'];
  if (!isZod(schema) || !('safeParse' in schema)) return (value) => standard.validate(value);
  let callsOut: boolean | undefined;
  // On first use, because a lazy part may not be defined before.
  return (value) => {
    callsOut ??= watchCallbacks(schema);
    return callsOut
      ? parseZod(schema as unknown as ZodSchema, value, {})
      : standard.validate(value);
  };
}

let isTryingAtOnce = false;

function parseZod(schema: ZodSchema, value: unknown, context: object): Result | Promise<Result> {
  const toResult = (parsed: ParseResult): Result =>
    parsed.success ? { value: parsed.data } : { issues: parsed.error.issues ?? [] };
  const wasTrying = isTryingAtOnce;
  try {
    isTryingAtOnce = true;
    return toResult(schema.safeParse(value, context));
  } catch {
    // The schema is asynchronous, or it throws and will do so again.
    isTryingAtOnce = false;
    return schema.safeParseAsync(value, context).then(toResult);
  } finally {
    isTryingAtOnce = wasTrying;
  }
}

// A lazy schema can be endless.
const MAX_WATCHED = 20_000;
const MAX_WATCHED_DEPTH = 64;
const watched = new WeakMap<ZodNode, boolean>();
const watchers = new WeakSet<object>();

/**
 * zod learns that a refinement or a transform is asynchronous by calling it, and then abandons its
 * promise, whose rejection would end the process. Says whether the schema has any such callback.
 */
function watchCallbacks(root: ZodNode): boolean {
  let isFound = watched.get(root);
  if (isFound !== undefined) return isFound;
  isFound = false;
  const nodes = new Map([[root, 0]]);
  for (const [node, depth] of nodes) {
    for (const [owner, name] of callbacksOf(node)) isFound = watch(owner, name) || isFound;
    if (nodes.size > MAX_WATCHED || depth === MAX_WATCHED_DEPTH) continue;
    const lazy = !node._zod && node._def?.getter ? [node._def.getter()] : [];
    for (const child of [...childrenOf(node), ...lazy])
      if (!nodes.has(child)) nodes.set(child, depth + 1);
  }
  watched.set(root, isFound);
  return isFound;
}

type Callback = [owner: object | undefined, name: string];

function callbacksOf({ _zod, _def }: ZodNode): Callback[] {
  if (!_zod) return ['refinement', 'transform'].map((name) => [_def?.effect, name]);
  const checks = [_zod, ...(_zod.def.checks ?? []).map((check) => check._zod)];
  const custom = checks.filter((check) => check?.def.check === 'custom');
  return [[_zod.def, 'transform'], ...custom.map((check): Callback => [check, 'check'])];
}

function watch(owner: object | undefined, name: string): boolean {
  const callback: unknown = owner && Reflect.get(owner, name);
  if (typeof callback !== 'function') return false;
  if (watchers.has(callback)) return true;
  const watcher = function (this: unknown, ...args: unknown[]): unknown {
    const result: unknown = Reflect.apply(callback, this, args);
    if (!isTryingAtOnce || !isPromiseLike(result)) return result;
    result.then(undefined, () => undefined);
    throw new Error('The schema is asynchronous.');
  };
  watchers.add(watcher);
  return Reflect.set(owner as object, name, watcher);
}

const CUT_SHORT = 'has too many faults to be checked to its end';
const METER = Symbol('meter');
const CONTAINERS = new Set(['array', 'tuple', 'record', 'object']);
const metered = new WeakSet<object>();

interface Meter {
  budget: WorkBudget;
  /** The list or object whose member is about to run. */
  parent?: Container | undefined;
}

interface Container {
  payload: Payload;
  /** A member that is still pending has already failed. */
  willFail: boolean;
  isCut: boolean;
}

interface Payload {
  value: unknown;
  issues: { errors?: { errors?: unknown }[][]; [key: string]: unknown }[];
}

type Run = (payload: Payload, context?: { [METER]?: Meter }) => Payload | Promise<Payload>;

interface Zod3Input {
  data: unknown;
  parent: {
    common: {
      async: boolean;
      issues: Record<string, unknown>[];
      contextualErrorMap?: { [METER]?: Meter };
    };
  };
}

type Zod3Parse = (input: Zod3Input) => { status?: string };

function meter(node: ZodNode): void {
  if (metered.has(node)) return;
  metered.add(node);
  // Children wait for their parent's first run, because a lazy schema can be endless.
  let isOpen = false;
  const open = (): void => {
    if (!isOpen) childrenOf(node).forEach(meter);
    isOpen = true;
  };
  if (node._zod) meterZod4(node._zod, open);
  else meterZod3(node as Required<ZodNode>, open);
}

function childrenOf({ _zod, _def }: ZodNode): ZodNode[] {
  const def = _zod?.def ?? _def ?? {};
  const shape = typeof def.shape === 'function' ? def.shape() : def.shape;
  const named = CHILD_KEYS.map((key) => def[key]);
  const all = [
    named,
    def.type,
    def.options,
    def.items,
    Object.values(shape ?? {}),
    _zod?.innerType,
  ];
  return all.flat().filter((child) => typeof child === 'object' && child !== null);
}

function meterZod4(internals: NonNullable<ZodNode['_zod']>, open: () => void): void {
  const { run } = internals;
  const kind = kindOf(internals.def);
  const unions = kind === 'union' && !internals.def.discriminator ? 1 : 0;

  internals.run = (payload, context) => {
    const state = context?.[METER];
    if (!state) return run(payload, context);
    const { budget, parent } = state;
    if (parent && budget.hasEnoughFaults && (parent.willFail || parent.payload.issues.length > 0)) {
      // This also keeps the parent's refinements from seeing members that were not checked.
      if (!parent.isCut) abort(parent.payload);
      parent.isCut = true;
      return payload;
    }
    if (!budget.takeStep()) return abort(payload);
    open();
    state.parent = CONTAINERS.has(kind) ? { payload, willFail: false, isCut: false } : undefined;
    budget.unionDepth += unions;
    try {
      const result = run(payload, context);
      const isPending = isPromiseLike(result);
      if (isPending) budget.pending.take();
      const { issues } = isPending ? payload : result;
      if (issues.length === 0) return result;
      budget.noteFault();
      if (parent && isPending && CONTAINERS.has(kind)) parent.willFail = true;
      // A union's fault holds those of its branches, and theirs are never shown.
      if (unions) for (const inner of issues[0]?.errors?.flat() ?? []) inner.errors &&= [];
      return result;
    } finally {
      state.parent = parent;
      budget.unionDepth -= unions;
    }
  };
}

function abort(payload: Payload): Payload {
  payload.issues.push({
    code: 'custom',
    message: CUT_SHORT,
    input: payload.value,
    continue: false,
  });
  return payload;
}

function meterZod3(node: Required<ZodNode>, open: () => void): void {
  const parse = node._parse.bind(node);
  const { getter } = node._def;
  const unions = kindOf(node._def) === 'union' ? 1 : 0;
  const isList = kindOf(node._def) === 'array';
  let isMetering = false;
  if (getter) {
    // zod 3 asks for a lazy schema anew each time.
    node._def.getter = () => {
      const inner = getter();
      if (isMetering) meter(inner);
      return inner;
    };
  }

  node._parse = (input) => {
    // Each branch of a union has its own `issues`, so any fault in them is final for that branch.
    const { issues, contextualErrorMap } = input.parent.common;
    const budget = contextualErrorMap?.[METER]?.budget;
    isMetering = budget !== undefined;
    if (!budget) return parse(input);
    if (budget.hasEnoughFaults && issues.length > 0) return ABORTED;
    // An asynchronous list holds promises for all of its items, even those that are never checked.
    if (isList && input.parent.common.async) budget.pending.foresee(objectsIn(input.data));
    if (!budget.takeStep()) {
      issues.push({ code: 'custom', path: [], message: CUT_SHORT });
      return ABORTED;
    }
    open();
    const before = issues.length;
    const pendingBefore = budget.pending.count;
    budget.unionDepth += unions;
    try {
      const result = parse(input);
      // Here even a plain object gives a promise, so one that wraps another is not counted again.
      if (isPromiseLike(result) && budget.pending.count === pendingBefore) budget.pending.take();
      const issue = issues[before];
      if (issue) budget.noteFault();
      if (issue?.unionErrors) issue.unionErrors = [];
      return result;
    } finally {
      budget.unionDepth -= unions;
    }
  };
}

function objectsIn(list: unknown): number {
  return Array.isArray(list) ? list.filter(isPlainData).length : 0;
}

const ABORTED = Object.freeze({ status: 'aborted' });
