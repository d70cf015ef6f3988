import path from 'node:path';
import { quoted, specifierOf } from '../printing';
import { surroundingsOf, type Line } from './surroundings';
import { everythingIn, isFunction, namesBoundBy, namesUsedBy } from './syntax';
import type { SourceFile, Spot, Syntax } from './syntax';

/**
 * Gives a name to expressions that have none, such as an inline factory. It is a module that
 * repeats them, with what they depend on, for the compiler to read. Nothing ever runs it.
 */
export class Copy {
  private readonly members = new Map<string, string>();
  private readonly used = new Set<string>();

  constructor(
    private readonly source: SourceFile,
    readonly file: string,
  ) {}

  /**
   * Gives the name of the member that returns the expression as `{ value }`, or `undefined` if its
   * type would be lost. `parameters` names the arguments that the tag would give a function.
   */
  add(spot: Spot, parameters?: () => string): string | undefined {
    const { node } = spot;
    const own: string[] = isFunction(node) ? node.params.flatMap(namesBoundBy) : [];
    const wanted = new Set(namesUsedBy(node).filter((name) => !own.includes(name)));
    const blocks = surroundingsOf(spot, (part) => this.textOf(part))
      .toReversed()
      .map((lines) => neededOf(lines, wanted))
      .filter((lines) => lines.length > 0);
    if (blocks.flat().some(({ isUntyped }) => isUntyped)) return undefined;
    for (const name of wanted) this.used.add(name);

    const context = parameters && hasBareParameters(node) ? parameters() : undefined;
    const check = context ? ` satisfies (...args: $tree.${context}) => unknown` : '';
    const body = blocks.reduce(
      (inner, lines) => `{\n${lines.map(({ text }) => text).join('\n')}\n${inner}\n}`,
      `{ return { value: (${this.textOf(node)})${check} }; }`,
    );
    if (!this.members.has(body)) this.members.set(body, `value${this.members.size + 1}`);
    return this.members.get(body);
  }

  get isEmpty(): boolean {
    return this.members.size === 0;
  }

  /** The members are private so that `declaration: true` never has to put their types in words. */
  text(): string {
    const statements = (this.source.program.body as Syntax[]).flatMap((at) => this.linesFor(at));
    return [
      '// @ts-nocheck',
      'import type * as $tree from "./tree.js";',
      ...neededOf(statements, new Set(this.used)).map(({ text }) => text),
      'export class $Copy {',
      ...[...this.members].map(([body, name]) => `private static async ${name}() ${body}`),
      '}\n',
    ].join('\n');
  }

  /** What the module exports is imported, since a copy of a class would be another class. */
  private linesFor(statement: Syntax): Line[] {
    const binds = namesBoundBy(statement);
    if (binds.length === 0) return [];
    const names = binds.map((name) => this.exportedAs(name, statement));
    if (statement.type === 'ImportDeclaration') {
      return [{ text: this.textOf(statement), binds, uses: [] }];
    }
    if (names.includes(undefined)) {
      return [{ text: this.textOf(statement), binds, uses: namesUsedBy(statement) }];
    }
    const from = quoted(specifierOf(this.source.file, path.dirname(this.file)));
    return binds.map((name, index) => ({
      text: `import { ${names[index]} as ${name} } from ${from};`,
      binds: [name],
      uses: [],
    }));
  }

  private exportedAs(name: string, statement: Syntax): string | undefined {
    if (statement.type === 'ExportDefaultDeclaration') return 'default';
    if (statement.type === 'ExportNamedDeclaration') return name;
    return (this.source.program.body as Syntax[])
      .flatMap((at): Syntax[] => (at.source ? [] : (at.specifiers ?? [])))
      .find(({ local }) => local.name === name)?.exported.name;
  }

  /** The copy is in another folder, so its relative imports are rewritten. */
  private textOf(node: Syntax): string {
    const { text, file } = this.source;
    const specifiers = everythingIn(node)
      .flatMap(
        (at): Syntax => (at.type === 'TSExternalModuleReference' ? at.expression : at.source) ?? [],
      )
      .filter(({ value }) => /^\.\.?(?:\/|$)/.test(value))
      .sort((a, b) => a.start - b.start);
    const base = path
      .relative(path.dirname(this.file), path.dirname(file))
      .replaceAll(path.sep, '/');
    let [copied, at] = ['', node.start];
    for (const { start, end, value } of specifiers) {
      copied += text.slice(at, start) + quoted(path.posix.join(base, value));
      at = end;
    }
    return copied + text.slice(at, node.end);
  }
}

function hasBareParameters(node: Syntax): boolean {
  if (!isFunction(node)) return false;
  return (node.params as Syntax[]).some(
    (parameter) => !(parameter.left ?? parameter).typeAnnotation,
  );
}

/** Keeps the lines that `wanted` leads to, and leaves in `wanted` what they take from further out. */
function neededOf(lines: Line[], wanted: Set<string>): Line[] {
  const kept = new Set<Line>();
  const isNeeded = (line: Line): boolean =>
    !kept.has(line) && (line.binds.length > 0 ? line.binds : line.uses).some((n) => wanted.has(n));
  for (let line = lines.find(isNeeded); line; line = lines.find(isNeeded)) {
    kept.add(line);
    for (const name of line.uses) wanted.add(name);
  }
  for (const name of [...kept].flatMap(({ binds }) => binds)) wanted.delete(name);
  return lines.filter((line) => kept.has(line));
}
