import { types } from 'node:util';
import { sourceOf } from '../../container/signature';
import { closedOver, targetOf } from './engine';
import { isCallable, nodesIn, treeOf, valuesOf, variableOf } from './syntax';
import type { Callable, Node, NodeOf } from './syntax';

/** What the names in a piece of source stand for. */
export interface Context {
  /** The function or the class whose text it is. */
  owner: object;
  /** `this`, as far as it is known. For a method, the class's prototype stands in. */
  self: unknown;
}

/** A function that can be read. */
export interface Routine {
  node: Callable;
  context: Context;
  /** The arguments that `bind` has filled. */
  skipped: number;
}

export function routineOf(fn: unknown, self?: unknown): Routine | undefined {
  if (typeof fn !== 'function') return undefined;
  const text = sourceOf(fn);
  const node = treeOf(text);
  if (node)
    return isCallable(node) ? { node, context: { owner: fn, self }, skipped: 0 } : undefined;
  const bound = targetOf(fn);
  const inner = routineOf(bound.target, bound.self ?? self);
  return inner && { ...inner, skipped: inner.skipped + bound.skipped };
}

/** The method `name` of a class's instances, be it on the prototype or in a field. */
export function methodOf(useClass: object, name: string): Routine | undefined {
  const self: unknown = Reflect.get(useClass, 'prototype');
  for (let at: unknown = useClass; typeof at === 'function'; at = Object.getPrototypeOf(at)) {
    const field = fieldOf(at, name);
    if (field && !isSelfBinding(field, name)) return calleeOf(field, { owner: at, self });
  }
  return routineOf(memberOf(self, name), self);
}

/** The function that `node` stands for. */
export function calleeOf(node: Node, context: Context, hops = 0): Routine | undefined {
  const bare = unwrapped(node);
  if (isCallable(bare)) return { node: bare, context, skipped: 0 };
  if (bare.type === 'MemberExpression') {
    const name = keyOf(bare, context);
    const holder = valueOf(bare.object, context);
    const isOwn = bare.object.type === 'ThisExpression';
    const useClass = isOwn ? memberOf(holder, 'constructor') : undefined;
    if (name && typeof useClass === 'function' && useClass.prototype === holder) {
      const field = fieldOf(useClass, name);
      if (field && isCallable(unwrapped(field)))
        return calleeOf(field, { owner: useClass, self: holder });
    }
    return routineOf(memberOf(holder, name), bare.object.type === 'Super' ? context.self : holder);
  }
  const only = onlyValueOf(bare);
  if (only) return hops < 8 ? calleeOf(only, context, hops + 1) : undefined;
  return routineOf(valueOf(bare, context));
}

/** The value of a constant, or of a path that starts outside the function. */
export function valueOf(node: Node, context: Context): unknown {
  const bare = unwrapped(node);
  switch (bare.type) {
    case 'Literal':
      return bare.value;
    case 'TemplateLiteral':
      return bare.expressions.length === 0 ? bare.quasis[0]?.value.cooked : undefined;
    case 'ThisExpression':
      return context.self;
    case 'Super':
      return superOf(context);
    case 'Identifier':
      return variableOf(bare) ? undefined : closedOver(context.owner, bare.name);
    case 'MemberExpression':
      return memberOf(valueOf(bare.object, context), keyOf(bare, context));
    default:
      return undefined;
  }
}

type Keyed = NodeOf<'MemberExpression' | 'Property' | 'PropertyDefinition'>;

/** The name of a member, or `undefined` if only running would tell. */
export function keyOf(node: Keyed, context: Context): string | undefined {
  const key = node.type === 'MemberExpression' ? node.property : node.key;
  if (key.type === 'PrivateIdentifier') return `#${key.name}`;
  if (!node.computed && key.type === 'Identifier') return key.name;
  const value = valueOf(key, context);
  return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
}

/** What a callee is called, for the helpers that compilers add and may import under any name. */
export function nameOf(callee: Node, context: Context): string {
  const bare = unwrapped(callee);
  const written =
    bare.type === 'MemberExpression' ? keyOf(bare, context) : (bare as { name?: string }).name;
  if (written !== undefined && written !== 'default') return written;
  return String(memberOf(valueOf(bare, context), 'name'));
}

/** Without what changes no value: compilers write an imported function as `(0, module.name)`. */
export function unwrapped(node: Node): Node {
  if (node.type === 'SequenceExpression') return unwrapped(node.expressions.at(-1) as Node);
  // esbuild wraps a function in this to keep its name.
  const isNaming = node.type === 'CallExpression' && Reflect.get(node.callee, 'name') === '__name';
  if (isNaming && node.arguments[0]) return unwrapped(node.arguments[0]);
  return node.type === 'ChainExpression' ? unwrapped(node.expression) : node;
}

/** The expression that a local name was given, if it is only ever given one. */
export function onlyValueOf(node: Node): Node | undefined {
  const variable = node.type === 'Identifier' ? variableOf(node) : undefined;
  const values = variable && valuesOf(variable);
  return values?.length === 1 ? values[0] : undefined;
}

/** It runs no getter and no trap, which might open a connection, save those of a compiled module. */
function memberOf(holder: unknown, name: string | undefined): unknown {
  if (name === undefined) return undefined;
  try {
    for (let at = holder; Object(at) === at && !types.isProxy(at); at = Object.getPrototypeOf(at)) {
      const member = Object.getOwnPropertyDescriptor(at, name);
      if (member) return member.get && isModule(at as object) ? member.get.call(at) : member.value;
    }
  } catch {
    // An export of a circular import may not exist yet.
  }
  return undefined;
}

function isModule(holder: object): boolean {
  return ['__esModule', 'default'].some((mark) => Object.hasOwn(holder, mark));
}

function superOf({ owner, self }: Context): unknown {
  const holds = (at: unknown): boolean =>
    Object.values(Object.getOwnPropertyDescriptors(at)).some(({ value }) => value === owner);
  let home = self;
  while (home && !holds(home)) home = Object.getPrototypeOf(home);
  return home && Object.getPrototypeOf(home);
}

/** What a class gives its field `name`, as written or as compiled into its constructor. */
function fieldOf(useClass: object, name: string): Node | undefined {
  const root = treeOf(sourceOf(useClass));
  const context = { owner: useClass, self: undefined };
  const isOwn = (node: Node): boolean =>
    node.type === 'MemberExpression' &&
    node.object.type === 'ThisExpression' &&
    keyOf(node, context) === name;
  const given = (node: Node): Node | null | undefined => {
    if (node.type === 'PropertyDefinition') {
      return !node.static && keyOf(node, context) === name ? node.value : undefined;
    }
    if (node.type === 'AssignmentExpression') return isOwn(node.left) ? node.right : undefined;
    if (node.type !== 'CallExpression') return undefined;
    const [holder, key, value] = node.arguments;
    const defines = holder?.type === 'ThisExpression' && key?.type === 'Literal';
    if (!defines || key.value !== name) return undefined;
    if (value?.type !== 'ObjectExpression') return value;
    const entries = value.properties.filter((entry) => entry.type === 'Property');
    return entries.find((entry) => keyOf(entry, context) === 'value')?.value;
  };
  return (root && nodesIn(root).map(given).findLast(Boolean)) ?? undefined;
}

/** `this.use = this.use.bind(this)` leaves the method as it is. */
function isSelfBinding(field: Node, name: string): boolean {
  if (field.type !== 'CallExpression' || field.callee.type !== 'MemberExpression') return false;
  const { object } = field.callee;
  return object.type === 'MemberExpression' && (object.property as { name?: string }).name === name;
}
