import { calleeOf, keyOf, nameOf, unwrapped, type Context, type Routine } from './routine';
import { argumentsOf, isCallable, isWritten, parentOf, variableOf } from './syntax';
import type { Callable, Node, NodeOf } from './syntax';

/** The form in which an argument travels. */
interface Carrier {
  /** Set while it is an item of a list, such as `arguments`. */
  index?: number;
  /** Set once it has been spread or taken as a rest: the names that were laid over the copy. */
  overlay?: readonly string[];
}

/** An expression or a pattern that holds the argument, and past which it cannot be followed. */
export interface Use extends Carrier {
  node: Node;
  context: Context;
}

type Call = NodeOf<'CallExpression'>;

// What tsc, esbuild, oxc and Babel write for a spread and a rest, when the target is old.
export const MERGES = /^_*(?:assign|extends|spreadValues|spreadProps|objectSpread)\d*$/;
const OMITS = /^(?:__rest|__objRest|_*objectWithoutProperties(?:Loose)?)\d*$/;

/** Follows an argument of `routine` through variables, copies and the functions that it is given to. */
export function usesOf(routine: Routine, position: number): Use[] {
  const trace = new Trace();
  trace.enter(routine, position, {});
  return trace.uses;
}

/** The body of an async function that was compiled to a generator, if `call` runs one. */
export function generatorIn(call: Call): Callable | undefined {
  const last = call.arguments.at(-1);
  return call.arguments.length > 2 && isCallable(last) && last.generator ? last : undefined;
}

/** The function that a call runs, and its arguments. With `apply` they are the items of `list`. */
export function callOf(call: Call, context: Context): { callee: Node; given: Node[]; list?: Node } {
  const callee = unwrapped(call.callee);
  const via = callee.type === 'MemberExpression' ? keyOf(callee, context) : undefined;
  const { object } = callee as NodeOf<'MemberExpression'>;
  if (via === 'call') return { callee: object, given: call.arguments.slice(1) };
  if (via === 'apply') return { callee: object, given: [], list: call.arguments[1] };
  return { callee, given: call.arguments };
}

class Trace {
  readonly uses: Use[] = [];
  private readonly entered = new Map<object, Map<Node, Set<number>>>();

  enter({ node, context, skipped }: Routine, given: number, { overlay }: Carrier): void {
    const index = given + skipped;
    if (!this.isFirstVisit(node, context, index)) return;
    this.bindItem(node.params, context, { index, overlay });
    for (const list of argumentsOf(node)) this.follow(list, context, { index, overlay });
  }

  private isFirstVisit(node: Node, { owner }: Context, index: number): boolean {
    const nodes = this.entered.get(owner) ?? new Map<Node, Set<number>>();
    const indexes = nodes.get(node) ?? new Set();
    // A function that hands on its arguments behind a new one would never repeat an index.
    if (indexes.has(index) || indexes.size > 8) return false;
    this.entered.set(owner, nodes.set(node, indexes.add(index)));
    return true;
  }

  private bindItem(patterns: (Node | null)[], context: Context, carrier: Carrier): void {
    const { index = 0, overlay } = carrier;
    const last = patterns.length - 1;
    const pattern = patterns[index];
    const rest = patterns[last];
    if (rest?.type === 'RestElement' && index >= last) {
      this.bind(rest.argument, context, { index: index - last, overlay });
    } else if (pattern) this.bind(pattern, context, { overlay });
  }

  private bind(pattern: Node, context: Context, carrier: Carrier): void {
    if (pattern.type === 'AssignmentPattern') return this.bind(pattern.left, context, carrier);
    if (pattern.type === 'ArrayPattern' && carrier.index !== undefined) {
      return this.bindItem(pattern.elements, context, carrier);
    }
    const variable = pattern.type === 'Identifier' ? variableOf(pattern) : undefined;
    // A variable that is also given something else may hold either.
    if (variable?.uses.every((use) => use === pattern || !isWritten(use))) {
      if (!this.isFirstVisit(pattern, context, carrier.index ?? -1)) return;
      for (const use of variable.uses) if (use !== pattern) this.follow(use, context, carrier);
      return;
    }
    this.uses.push({ node: pattern, context, ...carrier });
    const rest = pattern.type === 'ObjectPattern' ? pattern.properties.at(-1) : undefined;
    if (rest?.type === 'RestElement') this.bind(rest.argument, context, copied(carrier, []));
  }

  private follow(node: Node, context: Context, carrier: Carrier): void {
    const parent = parentOf(node) as Node;
    if (parent.type === 'VariableDeclarator') return this.bind(parent.id, context, carrier);
    if (parent.type === 'AssignmentExpression' && parent.operator === '=') {
      return this.bind(parent.left, context, carrier);
    }
    if (parent.type === 'LogicalExpression' && parent.operator !== '&&' && parent.left === node) {
      return this.follow(parent, context, carrier);
    }
    const { index, overlay } = carrier;
    if (index !== undefined && parent.type === 'MemberExpression') {
      const key = keyOf(parent, context);
      if (key === String(index)) return this.follow(parent, context, { overlay });
      if (/^(?:\d+|length)$/.test(key ?? '')) return;
    }
    if (!this.pass(node, context, carrier)) this.uses.push({ node, context, ...carrier });
  }

  /** Follows `node` into the object, the list or the call that it stands in, if that can be done. */
  private pass(node: Node, context: Context, carrier: Carrier): boolean {
    const { index, overlay } = carrier;
    const isSpread = parentOf(node)?.type === 'SpreadElement';
    const item = isSpread ? (parentOf(node) as Node) : node;
    const holder = parentOf(item);
    if (holder?.type === 'ObjectExpression' && index === undefined) {
      return this.copy(holder, keysIn(holder, context, item), context, carrier);
    }
    const positionIn = (items: (Node | null)[]): number | undefined => {
      const at = items.indexOf(item);
      const isShifted = items.slice(0, at).some((other) => other?.type === 'SpreadElement');
      return at < 0 || isShifted || isSpread !== (index !== undefined)
        ? undefined
        : at + (index ?? 0);
    };
    if (holder?.type === 'ArrayExpression') {
      const position = positionIn(holder.elements);
      if (position !== undefined) this.follow(holder, context, { index: position, overlay });
      return position !== undefined;
    }
    if (holder?.type !== 'CallExpression' || holder.callee === node) return false;
    const { callee, given, list } = callOf(holder, context);
    const generator = index === undefined ? undefined : generatorIn(holder);
    const name = nameOf(callee, context);
    if (OMITS.test(name)) return this.copy(holder, [], context, carrier);
    if (MERGES.test(name)) return this.merge(holder, node, context, carrier);
    const position = generator || list === node ? index : positionIn(given);
    const routine = position === undefined ? undefined : calleeOf(generator ?? callee, context);
    if (routine) this.enter(routine, position as number, carrier);
    return routine !== undefined;
  }

  private merge(call: Call, node: Node, context: Context, carrier: Carrier): boolean {
    // The variable itself is changed, so its other uses see more than it was given.
    if (call.arguments[0] === node && node.type === 'Identifier') return false;
    const keys = call.arguments
      .filter((other) => other !== node)
      .map((other) => (other.type === 'ObjectExpression' ? keysIn(other, context) : undefined));
    const known = keys.filter((names) => names !== undefined);
    return this.copy(call, known.length < keys.length ? undefined : known.flat(), context, carrier);
  }

  private copy(node: Node, keys: string[] | undefined, context: Context, from: Carrier): boolean {
    if (keys) this.follow(node, context, copied(from, keys));
    return keys !== undefined;
  }
}

function copied({ overlay = [] }: Carrier, keys: string[]): Carrier {
  return { overlay: [...overlay, ...keys] };
}

/** The keys of an object literal, if they are all known. */
function keysIn(
  { properties }: NodeOf<'ObjectExpression'>,
  context: Context,
  except?: Node,
): string[] | undefined {
  const keys = properties
    .filter((entry) => entry !== except)
    .map((entry) => (entry.type === 'Property' ? keyOf(entry, context) : undefined));
  return keys.every((key) => key !== undefined) ? keys : undefined;
}
