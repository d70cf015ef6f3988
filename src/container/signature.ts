/* eslint-disable @typescript-eslint/no-require-imports -- many apps never need the parser */
import type * as Acorn from 'acorn';

/** What the source of a constructor or a function says, and its `length` cannot. */
export interface Signature {
  /** Without the rest parameter. */
  parameters: { name: string | undefined; hasDefault: boolean }[];
  hasRest: boolean;
  /** Its arguments from position `from` on reach `super()` from position `to` on. */
  handsOn: { from: number; to: number } | undefined;
}

/** `none` is for a class that declares no constructor. */
type Reading = Signature | 'none' | 'unreadable';

// The text is cut out of its module, so it may refer to what only exists around it.
const OPTIONS: Acorn.Options = {
  ecmaVersion: 'latest',
  allowImportExportEverywhere: true,
  allowAwaitOutsideFunction: true,
  allowSuperOutsideMethod: true,
  checkPrivateFields: false,
};

const readings = new WeakMap<object, Reading>();

export function sourceOf(target: object): string {
  return Function.prototype.toString.call(target);
}

export function signatureOf(target: object): Reading {
  if (!readings.has(target)) readings.set(target, read(sourceOf(target)));
  return readings.get(target) as Reading;
}

function read(text: string): Reading {
  if (/^class\b/.test(text) && !text.includes('constructor')) return 'none';
  let node = parseFunction(text);
  if (node?.type === 'ClassExpression') {
    node = node.body.body.find(isConstructor)?.value;
    if (!node) return 'none';
  }
  return node && 'params' in node ? describe(node) : 'unreadable';
}

/** The tree of a function's or a class's text. A native or a bound function has none. */
export function parseFunction(text: string): Acorn.Expression | undefined {
  // A method's text is no expression by itself.
  const node = parse(`(${text})`) ?? parse(`({${text}})`);
  return node?.type === 'ObjectExpression' ? (node.properties[0] as Acorn.Property).value : node;
}

function parse(text: string): Acorn.Expression | undefined {
  const acorn = require('acorn') as typeof Acorn;
  try {
    return acorn.parseExpressionAt(text, 0, OPTIONS);
  } catch {
    return undefined;
  }
}

function isConstructor(member: Acorn.AnyNode): member is Acorn.MethodDefinition {
  return member.type === 'MethodDefinition' && member.kind === 'constructor';
}

function describe({ params, body }: Acorn.Function): Signature {
  const rest = params.find((parameter) => parameter.type === 'RestElement');
  const parameters = params
    .filter((parameter) => parameter !== rest)
    .map((parameter) =>
      parameter.type === 'AssignmentPattern'
        ? { name: nameOf(parameter.left), hasDefault: true }
        : { name: nameOf(parameter), hasDefault: false },
    );
  const passed = superCallIn(body)?.arguments ?? [];
  const to = passed.findIndex(({ type }) => type === 'SpreadElement');
  const spread = to < 0 ? undefined : nameOf((passed[to] as Acorn.SpreadElement).argument);
  let handsOn: Signature['handsOn'];
  if (spread === 'arguments') handsOn = { from: 0, to };
  else if (spread && rest && spread === nameOf(rest.argument)) {
    handsOn = { from: parameters.length, to };
  }
  return { parameters, hasRest: rest !== undefined, handsOn };
}

function nameOf(node: Acorn.AnyNode): string | undefined {
  return node.type === 'Identifier' ? node.name : undefined;
}

function superCallIn(value: unknown): Acorn.CallExpression | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  const node = value as Acorn.AnyNode;
  if (node.type === 'CallExpression' && node.callee.type === 'Super') return node;
  if (node.type === 'ClassBody') return undefined;
  for (const part of Object.values(value)) {
    const call = superCallIn(part);
    if (call) return call;
  }
  return undefined;
}
