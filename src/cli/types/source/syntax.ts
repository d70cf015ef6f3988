/* eslint-disable @typescript-eslint/no-explicit-any -- oxc's own types are for ES modules only */
import fs from 'node:fs';

/** A node of the ESTree that oxc-parser gives. */
export interface Syntax {
  type: string;
  start: number;
  end: number;
  [field: string]: any;
}

export interface SourceFile {
  file: string;
  text: string;
  program: Syntax;
}

/** A piece of a file, and the nodes around it, outermost first. */
export interface Spot {
  source: SourceFile;
  node: Syntax;
  around: Syntax[];
}

export type Parse = (file: string) => SourceFile | undefined;

/** Each file is parsed once. One that has gone since it was loaded gives `undefined`. */
export async function createParser(): Promise<Parse> {
  const { parseSync } = await import('oxc-parser');
  const parsed = new Map<string, SourceFile>();
  return (file) => {
    if (!parsed.has(file) && fs.existsSync(file)) {
      const text = fs.readFileSync(file, 'utf8');
      const lang = /\.[cm]?ts$/.test(file) ? 'ts' : 'tsx';
      const { program } = parseSync(file, text, { lang, preserveParens: false });
      parsed.set(file, { file, text, program });
    }
    return parsed.get(file);
  };
}

export function childrenOf(node: Syntax): Syntax[] {
  return Object.values(node)
    .flat()
    .filter((child): child is Syntax => typeof child?.type === 'string');
}

export function everythingIn(node: Syntax): Syntax[] {
  const nodes = [node];
  for (const at of nodes) nodes.push(...childrenOf(at));
  return nodes;
}

/** The nodes that hold `offset`, outermost first. */
export function chainAt({ program }: SourceFile, offset: number): Syntax[] {
  const chain: Syntax[] = [];
  for (let at: Syntax | undefined = program; at;) {
    chain.push(at);
    at = childrenOf(at).find(({ start, end }) => start <= offset && offset < end);
  }
  return chain;
}

export function spotOf(source: SourceFile, node: Syntax): Spot {
  const chain = chainAt(source, node.start);
  return { source, node, around: chain.slice(0, chain.indexOf(node)) };
}

export const isFunction = ({ type }: Syntax): boolean =>
  /^(?:Arrow)?Function(?:Expression|Declaration)$/.test(type);

/** The names that a node mentions, as values or as types. */
export function namesUsedBy(node: Syntax): string[] {
  if (node.type === 'Identifier' || node.type === 'JSXIdentifier') {
    return [node.name, ...childrenOf(node).flatMap(namesUsedBy)];
  }
  const label = node.computed ? undefined : (node.property ?? node.key);
  return childrenOf(node).flatMap((child) =>
    child === label && child !== node.value ? [] : namesUsedBy(child),
  );
}

/** The names that a statement or a pattern declares. */
export function namesBoundBy(node: Syntax | null | undefined): string[] {
  if (!node) return [];
  switch (node.type) {
    case 'Identifier':
      return [node.name];
    case 'ObjectPattern':
      return node.properties.flatMap((field: Syntax) => namesBoundBy(field.value ?? field));
    case 'ArrayPattern':
      return node.elements.flatMap(namesBoundBy);
    case 'AssignmentPattern':
      return namesBoundBy(node.left);
    case 'RestElement':
      return namesBoundBy(node.argument);
    case 'VariableDeclaration':
      return node.declarations.flatMap(namesBoundBy);
    case 'ImportDeclaration':
      return node.specifiers.map(({ local }: Syntax) => local.name);
    default:
      return namesBoundBy(node.declaration ?? node.id);
  }
}
