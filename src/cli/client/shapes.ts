import fs from 'node:fs';
import path from 'node:path';
import type { Draft } from '../types/draft';
import type { Subject } from '../types/generate';
import { everythingIn, type SourceFile, type Syntax } from '../types/source/syntax';
import { KIT_IMPORT } from '../types/types-folder';
import { BINARY } from '../types/wire';
import { emitDeclaration } from './compiler';

/** The members of an object type, each in words that need no import. Empty until `compile` is done. */
export type Shape = Record<string, string | undefined>;

const NEEDS_THE_SERVER = /^TS(?:AnyKeyword|ImportType|TypeReference|TypeQuery)$/;

/** Has the project's own compiler put types into words, all in one run. */
export class Shapes {
  private readonly asked = new Map<string, Shape>();

  constructor(
    private readonly subject: Subject,
    private readonly draft: Draft,
    private readonly folder: string,
  ) {}

  of(type: string): Shape {
    const shape = this.asked.get(type) ?? {};
    this.asked.set(type, shape);
    return shape;
  }

  async compile(): Promise<void> {
    if (this.asked.size === 0) return;
    const entry = path.join(this.folder, 'shapes.ts');
    // The mapped type has no name, so the compiler has to spell out its members.
    const lines = [
      KIT_IMPORT,
      'declare function spelt<Type>(): { [Key in keyof Type]: Type[Key] };',
      ...[...this.asked.keys()].map(
        (type, index) => `export const shape${index} = spelt<${type}>();`,
      ),
    ];
    fs.mkdirSync(this.folder, { recursive: true });
    try {
      for (const [file, text] of this.draft.files()) fs.writeFileSync(file, text);
      fs.writeFileSync(entry, lines.join('\n'));
      this.read(this.subject.parse(await emitDeclaration(entry, this.subject.file)) as SourceFile);
    } finally {
      fs.rmSync(this.folder, { recursive: true, force: true });
    }
  }

  private read(source: SourceFile): void {
    const shapes = [...this.asked.values()];
    for (const statement of source.program.body as Syntax[]) {
      const id: Syntax | undefined = statement.declaration?.declarations?.[0].id;
      const shape = shapes[Number(id?.name.replace('shape', ''))];
      if (!shape) continue;
      for (const { key, typeAnnotation } of (id?.typeAnnotation.typeAnnotation.members ??
        []) as Syntax[]) {
        if (key) shape[key.name] = standalone(typeAnnotation.typeAnnotation, source.text);
      }
    }
  }
}

/** A name is left, or `any` is written, where a type contains itself. */
function standalone(type: Syntax, text: string): string {
  const changes = everythingIn(type)
    .filter((node) => NEEDS_THE_SERVER.test(node.type) || node.literal?.value === BINARY)
    .sort((a, b) => a.start - b.start);
  let [result, at] = ['', type.start];
  for (const { start, end, literal } of changes) {
    if (start < at) continue;
    result += text.slice(at, start) + (literal ? 'Blob' : 'unknown');
    at = end;
  }
  return (result + text.slice(at, type.end))
    .replaceAll(/\/\*elided\*\/ ?|^\s*\/\*\*[^]*?\*\/$/gm, '')
    .replaceAll(/;?\s*\n\s*(?=\})/g, ' ')
    .replaceAll(/\s*\n\s*/g, ' ');
}
