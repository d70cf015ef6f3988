import fs from 'node:fs';
import path from 'node:path';
import { locate, type Origin } from '../../../jsx/origin';
import { isProjectFile, type Step } from '../project-exports';
import { chainAt, isFunction, namesBoundBy, spotOf } from './syntax';
import type { Parse, SourceFile, Spot, Syntax } from './syntax';

/** The expression that comes nearest to a value, and the steps from there to the value. */
export interface Trail {
  spot: Spot;
  steps: Step[];
}

/** The tag that was written at `origin`, as JSX or as a call. */
export function tagAt(origin: Origin | undefined, parse: Parse): Spot | undefined {
  const { file, line } = locate(origin) ?? {};
  const source = file && line && isProjectFile(file) ? parse(file) : undefined;
  if (!source || !line) return undefined;
  const column = /:(\d+)\)?$/.exec(String((origin as { stack?: string }).stack))?.[1] ?? 1;
  const breaks = [...source.text.matchAll(/\r\n?|[\n\u2028\u2029]/g)];
  const before = breaks[line - 2];
  const offset = (before ? before.index + before[0].length : 0) + Number(column) - 1;
  const chain = chainAt(source, offset);
  const index = chain.findLastIndex(({ type }) => /^(?:JSXElement|CallExpression)$/.test(type));
  const node = chain[index];
  return node && { source, node, around: chain.slice(0, index) };
}

/** The value that a module gives to its export `name`, if it does so in a statement of its own. */
export function exportIn(source: SourceFile, name: string): Spot | undefined {
  for (const statement of source.program.body as Syntax[]) {
    if (statement.type === 'ExportDefaultDeclaration' && name === 'default') {
      return spotOf(source, statement.declaration);
    }
    if (statement.type !== 'ExportNamedDeclaration' || statement.source) continue;
    const listed = (statement.specifiers as Syntax[]).find(
      ({ exported }) => exported.name === name,
    );
    if (listed) return definitionOf(listed.local.name, source, [source.program]);
    if (namesBoundBy(statement).includes(name)) return definitionOf(name, source, [source.program]);
  }
  return undefined;
}

/** Follows `steps` through the literals and constants of a file, as far as they are written out. */
export function follow(spot: Spot, steps: Step[]): Trail {
  const [step, ...rest] = steps;
  if (step === undefined) return { spot, steps };
  const { source, node, around } = spot;
  if (node.type === 'Identifier') {
    const definition = definitionOf(node.name, source, around);
    return definition && definition.node !== node ? follow(definition, steps) : { spot, steps };
  }
  if (/^TS(?:As|Satisfies|NonNull)Expression$/.test(node.type)) {
    return follow(spotOf(source, node.expression), steps);
  }
  const [member, inner] = typeof step === 'string' ? fieldOf(node, step) : itemOf(node, step);
  return member ? follow(spotOf(source, member), [...inner, ...rest]) : { spot, steps };
}

/** As `follow`, and on into the modules that lists are imported from, whose types have lost their order. */
export function followImports(start: Spot, steps: Step[], parse: Parse): Trail {
  const trail = follow(start, steps);
  if (trail.steps.every((step) => typeof step === 'string')) return trail;
  const definition = importedAs(trail.spot, parse);
  return definition ? followImports(definition, trail.steps, parse) : trail;
}

function importedAs({ source, node }: Spot, parse: Parse): Spot | undefined {
  const statement = (source.program.body as Syntax[]).find(
    (at) => at.type === 'ImportDeclaration' && namesBoundBy(at).includes(node.name),
  );
  if (!statement?.source.value.startsWith('.')) return undefined;
  const { imported } = statement.specifiers.find(({ local }: Syntax) => local.name === node.name);
  const base = path
    .resolve(path.dirname(source.file), statement.source.value)
    .replace(/\.[jt]sx?$/, '');
  const file = ['.ts', '.tsx', '.js', '.jsx', '/index.ts', '/index.tsx']
    .map((ending) => base + ending)
    .find((candidate) => fs.existsSync(candidate));
  const other = file ? parse(file) : undefined;
  return other && exportIn(other, imported?.name ?? 'default');
}

type Part = [node: Syntax | undefined, steps: Step[]];

function fieldOf(node: Syntax, name: string): Part {
  if (node.type === 'CallExpression') {
    const isTag = /^(?:h|createElement)$/.test(node.callee.name ?? '');
    const props = isTag
      ? node.arguments[1]
      : /^[A-Z]/.test(node.callee.name ?? '') && node.arguments[0];
    return [props?.type === 'ObjectExpression' ? props : undefined, [name]];
  }
  const fields: Syntax[] = node.openingElement?.attributes ?? node.properties ?? [];
  const field = fields.findLast((at) => {
    const key: Syntax | undefined = at.name ?? (at.computed ? undefined : at.key);
    return key && String(key.name ?? key.value) === name;
  });
  if (field) return [field.value?.expression?.type ? unwrapped(field.value) : field.value, []];
  const spreads = fields.filter(({ argument }) => argument);
  return [spreads.length === 1 ? spreads[0]?.argument : undefined, [name]];
}

const unwrapped = (value: Syntax): Syntax =>
  value.type === 'JSXExpressionContainer' ? value.expression : value;

function itemOf(node: Syntax, { index, length }: Exclude<Step, string>): Part {
  const items: (Syntax | undefined)[] = node.type === 'ArrayExpression' ? node.elements : [];
  const isSpread = (item: Syntax | undefined): boolean => item?.type === 'SpreadElement';
  const first = items.findIndex(isSpread);
  if (first === -1 || index < first) return [items[index], []];
  const last = items.findLastIndex(isSpread);
  const after = items.length - 1 - last;
  if (index >= length - after) return [items[items.length - (length - index)], []];
  const within = { index: index - first, length: length - first - after };
  return [first === last ? items[first]?.argument : undefined, [within]];
}

/** What the constant, function or class `name` is, as seen from inside `around`. */
function definitionOf(name: string, source: SourceFile, around: Syntax[]): Spot | undefined {
  for (const scope of around.toReversed()) {
    if (isFunction(scope) && scope.params.flatMap(namesBoundBy).includes(name)) return undefined;
    const statements: Syntax[] = Array.isArray(scope.body) ? scope.body : [];
    const statement = statements
      .map((at): Syntax => at.declaration ?? at)
      .findLast((at) => !at.type.startsWith('TS') && namesBoundBy(at).includes(name));
    if (!statement) continue;
    if (/^(?:Function|Class)Declaration$/.test(statement.type)) return spotOf(source, statement);
    const declarators: Syntax[] = statement.kind === 'const' ? statement.declarations : [];
    const value: Syntax | undefined = declarators.find(({ id }) => id.name === name)?.init;
    return value ? spotOf(source, value) : undefined;
  }
  return undefined;
}
