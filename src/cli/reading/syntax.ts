import type { AnyNode, Function as FunctionNode, Identifier } from 'acorn';
import { parseFunction } from '../../container/signature';

export type Node = AnyNode;
export type NodeOf<Type extends Node['type']> = Extract<Node, { type: Type }>;
export type Callable = Node & FunctionNode;

/** A name that is declared within the parsed text. */
export interface Variable {
  declarations: Identifier[];
  /** Every other mention of it. */
  uses: Identifier[];
}

const parents = new WeakMap<Node, Node>();
const scopes = new WeakMap<Node, Map<string, Variable>>();
const trees = new Map<string, Node | undefined>();

/** The tree of a function or a class, in which each node knows its parent and each name its variable. */
export function treeOf(text: string): Node | undefined {
  if (trees.has(text)) return trees.get(text);
  const root = parseFunction(text);
  trees.set(text, root);
  const names = (root ? nodesIn(root) : []).filter((node) => node.type === 'Identifier');
  const mentions = names.filter((name) => !isLabel(name) && !declare(name));
  for (const name of mentions) variableOf(name)?.uses.push(name);
  return root;
}

/** `root` and all that is in it, in source order. */
export function nodesIn(root: Node, enters: (node: Node) => boolean = () => true): Node[] {
  const nodes: Node[] = [];
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    nodes.push(node);
    if (node !== root && !enters(node)) continue;
    for (const child of (Object.values(node) as unknown[]).flat().filter(isNode).reverse()) {
      parents.set(child, node);
      pending.push(child);
    }
  }
  return nodes;
}

export function parentOf(node: Node | undefined): Node | undefined {
  return node && parents.get(node);
}

export function isCallable(node: Node | null | undefined): node is Callable {
  return node != null && 'params' in node;
}

export function variableOf(name: Identifier): Variable | undefined {
  return scopes.get(nearest(name, (at) => scopes.get(at)?.has(name.name)) as Node)?.get(name.name);
}

/** Every expression that is stored in `variable`, or `undefined` if it also gets values otherwise. */
export function valuesOf({ declarations, uses }: Variable): Node[] | undefined {
  const values: Node[] = [];
  for (const name of declarations) {
    const parent = parentOf(name);
    if (parent?.type === 'FunctionDeclaration' && parent.id === name) values.push(parent);
    else if (parent?.type !== 'VariableDeclarator' || isLoopHead(parentOf(parent)))
      return undefined;
    else if (parent.init) values.push(parent.init);
  }
  for (const name of uses.filter(isWritten)) {
    const parent = parentOf(name);
    if (parent?.type !== 'AssignmentExpression') return undefined;
    values.push(parent.right);
  }
  return values;
}

/** Whether `node` is assigned to, directly or within a pattern. */
export function isWritten(node: Node): boolean {
  const pattern = wholePattern(node);
  const parent = parentOf(pattern);
  if (parent?.type === 'AssignmentExpression') return parent.left === pattern;
  return parent?.type === 'UpdateExpression' || isLoopHead(pattern);
}

/** The mentions of `arguments` that are those of `fn`. */
export function argumentsOf(fn: Callable): Node[] {
  const hasOwn = (node: Node): boolean =>
    isCallable(node) && node.type !== 'ArrowFunctionExpression';
  if (!hasOwn(fn)) return [];
  return nodesIn(fn, (node) => !hasOwn(node)).filter(
    (node) => node.type === 'Identifier' && node.name === 'arguments' && !isLabel(node),
  );
}

/** The expressions that `fn` returns. */
export function returnsOf(fn: Callable): Node[] {
  if (fn.body.type !== 'BlockStatement') return [fn.body];
  return nodesIn(fn, (node) => !isCallable(node)).flatMap((node) =>
    node.type === 'ReturnStatement' && node.argument ? node.argument : [],
  );
}

function isNode(value: unknown): value is Node {
  return typeof (value as Node | null)?.type === 'string';
}

function isLoopHead(node: Node | undefined): boolean {
  const loop = parentOf(node);
  return (loop?.type === 'ForOfStatement' || loop?.type === 'ForInStatement') && loop.left === node;
}

/** A property's name, or a statement's label. */
function isLabel(name: Identifier): boolean {
  const parent = parentOf(name) as { computed?: boolean } & Record<string, unknown> & Node;
  if (parent.value === name || parent.computed) return false;
  return [parent.key, parent.property, parent.label, parent.meta].includes(name);
}

function wholePattern(node: Node): Node {
  const parent = parentOf(node);
  const isWithin =
    (parent?.type === 'AssignmentPattern' && parent.left === node) ||
    (parent?.type === 'Property' &&
      parent.value === node &&
      parentOf(parent)?.type === 'ObjectPattern') ||
    ['ObjectPattern', 'ArrayPattern', 'RestElement'].includes(parent?.type ?? '');
  return isWithin ? wholePattern(parent as Node) : node;
}

/** Files `name` in its scope, if it stands in a declaration. */
function declare(name: Identifier): boolean {
  const scope = scopeDeclaring(wholePattern(name));
  if (!scope) return false;
  const variables = scopes.get(scope) ?? new Map<string, Variable>();
  const variable = variables.get(name.name) ?? { declarations: [], uses: [] };
  variable.declarations.push(name);
  scopes.set(scope, variables.set(name.name, variable));
  return true;
}

function scopeDeclaring(pattern: Node): Node | undefined {
  const parent = parentOf(pattern);
  if (!parent) return undefined;
  if (isCallable(parent) && (parent.params as Node[]).includes(pattern)) return parent;
  if (parent.type === 'CatchClause') return parent;
  if (!('id' in parent) || parent.id !== pattern) return undefined;
  if (parent.type.endsWith('Expression')) return parent;
  const isVar = (parentOf(parent) as NodeOf<'VariableDeclaration'>).kind === 'var';
  return nearest(parent, (at) => (isVar ? isCallable(at) : /Block|^For|^SwitchS/.test(at.type)));
}

function nearest(node: Node, matches: (node: Node) => boolean | undefined): Node | undefined {
  let at = parentOf(node);
  while (at && !matches(at)) at = parentOf(at);
  return at;
}
