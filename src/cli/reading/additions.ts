import { Fragment } from '../../jsx/element';
import { RESPONSE_TAG } from '../../plan/tags/tree-tag';
import { calleeOf, keyOf, nameOf, routineOf, unwrapped, valueOf } from './routine';
import type { Context, Routine } from './routine';
import { isWritten, parentOf, returnsOf, valuesOf, variableOf } from './syntax';
import type { Node, NodeOf } from './syntax';
import { callOf, generatorIn, MERGES, usesOf } from './trace';

/** The props that a layer adds on any of its paths. */
export interface Additions {
  names: Set<string>;
  /** False if it may add others, which only running would show. */
  isComplete: boolean;
}

type Call = NodeOf<'CallExpression'>;

/** What a middleware returns. */
export function returnedBy(routine: Routine): Additions {
  const collector = new Collector(usesOf(routine, 2).map(({ node }) => node));
  collector.results(routine);
  return collector;
}

/** What an interceptor gives to `next`. */
export function passedOnBy(routine: Routine): Additions {
  const collector = new Collector([]);
  for (const { node, context, index } of usesOf(routine, 1)) {
    const call = parentOf(node);
    if (index !== undefined || call?.type !== 'CallExpression' || call.callee !== node) {
      collector.isComplete = false;
    } else if (call.arguments[0]) collector.value(call.arguments[0], context);
  }
  return collector;
}

const JSX_FACTORY = /^_*(?:jsxs?|jsxDEV|h|createElement)\d*$/;
const HOLDS_NO_PROPS = /^(?:Literal|TemplateLiteral|(?:Unary|Binary|Update)Expression)$/;
const ONLY_LOOKS = /^(?:(?:Return|If)Statement|SpreadElement|(?:Unary|Binary)Expression)$/;

class Collector implements Additions {
  readonly names = new Set<string>();
  isComplete = true;
  private readonly seen = new Map<object, Set<Node>>();

  /** `replies` are the mentions of the middleware's third argument. */
  constructor(private readonly replies: Node[]) {}

  results(routine: Routine | undefined): void {
    if (!routine) return this.giveUp();
    for (const result of returnsOf(routine.node)) this.value(result, routine.context);
  }

  value(given: Node, context: Context): void {
    const node = unwrapped(given);
    const seen = this.seen.get(context.owner) ?? new Set();
    if (seen.has(node) || HOLDS_NO_PROPS.test(node.type) || this.isReply(node, context)) return;
    this.seen.set(context.owner, seen.add(node));
    switch (node.type) {
      case 'ObjectExpression':
        return this.object(node, context);
      case 'ArrayExpression':
        return this.each(node.elements, context);
      case 'ConditionalExpression':
        return this.each([node.consequent, node.alternate], context);
      case 'LogicalExpression':
        return this.each([node.operator === '&&' ? null : node.left, node.right], context);
      case 'AwaitExpression':
      case 'YieldExpression':
        return this.each([node.argument], context);
      case 'Identifier':
        return this.variable(node, context);
      case 'CallExpression':
        return this.call(node, context);
      case 'NewExpression':
        // An error or a response halts. No other instance is taken for props.
        return /^(?:Promise|Proxy|Object|P)$/.test(nameOf(node.callee, context))
          ? this.giveUp()
          : undefined;
      default:
        return this.constant(valueOf(node, context));
    }
  }

  private each(nodes: (Node | null | undefined)[], context: Context): void {
    for (const node of nodes) if (node) this.value(node, context);
  }

  private giveUp(): void {
    this.isComplete = false;
  }

  private add(name: string | undefined): void {
    if (name === undefined) this.giveUp();
    else this.names.add(name);
  }

  /** An object from outside the function may have gained keys by the time that it is returned. */
  private constant(value: unknown): void {
    if (typeof value === 'object' && value !== null) Object.keys(value).forEach(this.add, this);
    this.giveUp();
  }

  private object({ properties }: NodeOf<'ObjectExpression'>, context: Context): void {
    for (const entry of properties) {
      if (entry.type === 'SpreadElement') this.value(entry.argument, context);
      else this.add(keyOf(entry, context));
    }
  }

  private variable(name: NodeOf<'Identifier'>, context: Context): void {
    const variable = variableOf(name);
    if (!variable)
      return name.name === 'undefined' ? undefined : this.constant(valueOf(name, context));
    const values = valuesOf(variable);
    if (!values) return this.giveUp();
    this.each(values, context);
    for (const use of variable.uses) {
      const parent = parentOf(use) as Node;
      if (parent.type === 'MemberExpression') {
        if (isWritten(parent)) this.add(keyOf(parent, context));
      } else if (use !== name && !isWritten(use) && !ONLY_LOOKS.test(parent.type)) this.giveUp();
    }
  }

  private call(call: Call, context: Context): void {
    const { callee, given } = callOf(call, context);
    const name = nameOf(callee, context);
    const holder = callee.type === 'MemberExpression' ? callee.object : undefined;
    const global = holder?.type === 'Identifier' ? `${holder.name}.${name}` : '';
    if (JSX_FACTORY.test(name) && given[0]) return this.element(given[0], given.slice(1), context);
    if (MERGES.test(name) || /^(?:Promise\.resolve|Object\.freeze)$/.test(global)) {
      return this.each(given, context);
    }
    if (/^(?:Promise\.reject|Response\.\w+)$/.test(global)) return;
    if (holder && /^(?:then|catch|finally)$/.test(name)) {
      if (name !== 'then') this.value(holder, context);
      if (name !== 'finally') for (const step of given) this.results(calleeOf(step, context));
      return;
    }
    if (isResponseTag(valueOf(callee, context))) return this.element(callee, given, context);
    this.results(calleeOf(generatorIn(call) ?? callee, context));
  }

  private element(type: Node, [props, ...rest]: Node[], context: Context): void {
    const tag = valueOf(type, context);
    if (isResponseTag(tag) && tag.name !== 'Augment') return;
    if (!isResponseTag(tag) && tag !== Fragment) return this.results(routineOf(tag));
    // After the props come `h`'s children, or what the other factories take: a key, a source.
    this.each(
      rest.filter(({ type }) => type === 'CallExpression'),
      context,
    );
    if (props?.type !== 'ObjectExpression') return this.each([props], context);
    for (const entry of props.properties) {
      if (entry.type === 'SpreadElement') this.value(entry.argument, context);
      else if (keyOf(entry, context) === 'children') this.value(entry.value, context);
      else this.add(keyOf(entry, context));
    }
  }

  /** `reply`, or a chain such as `reply.code(401).send()`, which gives it back. */
  private isReply(node: Node, context: Context): boolean {
    if (node.type === 'Identifier') return node.name === 'reply' || this.replies.includes(node);
    if (node.type === 'MemberExpression') return keyOf(node, context) === 'reply';
    if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return false;
    return keyOf(node.callee, context) !== 'then' && this.isReply(node.callee.object, context);
  }
}

function isResponseTag(value: unknown): value is { name: string } {
  return typeof value === 'function' && RESPONSE_TAG in value;
}
