import path from 'node:path';
import { isCommonJs } from '../../plan/folders/load-module';
import type { PlanNode } from '../../plan/plan';
import { Declarations, quoted, specifierOf } from './printing';
import type { Export, ProjectExports, Step } from './project-exports';
import { Copy } from './source/copy';
import { exportIn, follow, followImports, tagAt, type Trail } from './source/expressions';
import type { Parse, Spot } from './source/syntax';
import { isPlainlyUntyped } from './source/untyped';

/** A value that a tag was given. */
export interface Given {
  value: unknown;
  node: PlanNode;
  /** The way to it from the tag's props. */
  steps: Step[];
  /** For a function: declares the tuple of its arguments, and gives that type's name. */
  parameters?: () => string;
}

/** Finds words by which the compiler knows the type of a value in the running app. */
export class References {
  readonly copies = new Map<string, Copy>();
  private readonly tags = new Map<PlanNode, Spot | undefined>();
  private readonly names = new Declarations();
  private readonly isCommonJs: boolean;

  constructor(
    readonly folder: string,
    private readonly exports: ProjectExports,
    private readonly parse: Parse,
  ) {
    this.isCommonJs = isCommonJs(path.join(folder, 'tree.ts'));
  }

  typeOf(given: Given): string | undefined {
    const written = this.writtenFor(given);
    const asWritten = (): string | undefined => written && this.copied(written, given);
    return (
      (written && saysMore(written.spot) ? asWritten() : undefined) ??
      this.exported(given) ??
      asWritten()
    );
  }

  /** The source of a function or a class, with its types. */
  sourceOf(given: Given): string | undefined {
    const trail = this.definitionOf(given);
    const { source, node } = (trail && follow(trail.spot, ['prototype']).spot) ?? {};
    return source?.text.slice(node?.start, node?.end);
  }

  /** Whether the source shows that the value, or what a factory returns, has no type. */
  isUntyped(given: Given, isFactory: boolean): boolean {
    const trail = this.definitionOf(given);
    return trail?.steps.length === 0 && isPlainlyUntyped(trail.spot, isFactory);
  }

  private definitionOf(given: Given): Trail | undefined {
    const definitions = this.exports.of(given.value).map((found) => this.trailOf(found));
    return definitions.find(Boolean) ?? this.writtenFor(given);
  }

  private writtenFor({ node, steps }: Given): Trail | undefined {
    if (!this.tags.has(node)) this.tags.set(node, tagAt(node.origin, this.parse));
    const tag = this.tags.get(node);
    const trail = tag && followImports(tag, steps, this.parse);
    return trail?.spot === tag ? undefined : trail;
  }

  private trailOf({ file, name, steps }: Export): Trail | undefined {
    const source = this.parse(file);
    const definition = source && exportIn(source, name);
    return definition && follow(definition, steps);
  }

  private exported(given: Given): string | undefined {
    const [found] = this.exports.of(given.value);
    if (!found) return undefined;
    const { file, name, steps } = found;
    const whole = `typeof ${this.importOf(file)}[${quoted(name)}]`;
    if (steps.length === 0) return whole;
    // A list's type has lost the order of its items, and `: RouteSchema` has lost its members'.
    const trail = this.trailOf(found);
    const isPlain = steps.every((step) => typeof step === 'string') && !this.isAnnotated(found);
    return trail && !isPlain ? this.copied(trail, given) : memberOf(whole, steps);
  }

  private isAnnotated({ file, name }: Export): boolean {
    const source = this.parse(file);
    const { node, around } = (source && exportIn(source, name)) ?? {};
    return node?.type !== 'ObjectExpression' || Boolean(around?.at(-1)?.id?.typeAnnotation);
  }

  private copied({ spot, steps }: Trail, { parameters }: Given): string | undefined {
    if (steps.some((step) => typeof step !== 'string')) return undefined;
    const { file } = spot.source;
    if (!this.copies.has(file)) {
      const name = this.names.reserve('from', path.parse(file).name.toLowerCase());
      const ending = /\.[cm]?ts$/.exec(file)?.[0] ?? '.tsx';
      this.copies.set(file, new Copy(spot.source, path.join(this.folder, name + ending)));
    }
    const copy = this.copies.get(file) as Copy;
    const member = copy.add(spot, steps.length === 0 ? parameters : undefined);
    const holder = `typeof ${this.importOf(copy.file)}.$Copy[${quoted(member ?? '')}]`;
    return member && memberOf(`$.Result<${holder}>`, ['value', ...steps]);
  }

  private importOf(file: string): string {
    const mode =
      this.isCommonJs && !isCommonJs(file) ? ', { with: { "resolution-mode": "import" } }' : '';
    return `import(${quoted(specifierOf(file, this.folder))}${mode})`;
  }
}

/**
 * `isLive ? Smtp : Fake` is either, whichever the environment has chosen just now, and `Box<Note>`
 * is more than the export `Box`. So is a constant that holds one of those.
 */
function saysMore(spot: Spot): boolean {
  const { type } = follow(spot, ['prototype']).spot.node;
  return /^(?:Conditional|Logical|TSInstantiation)Expression$/.test(type);
}

function memberOf(whole: string, steps: Step[]): string | undefined {
  if (!steps.every((step) => typeof step === 'string')) return undefined;
  // An object's type has 200 as a key where its value has "200".
  const keys = steps.map((step) => (/^[1-9]\d*$/.test(step) ? `${step}` : quoted(step)));
  return keys.reduce((holder, key) => `$.Member<${holder}, ${key}>`, whole);
}
