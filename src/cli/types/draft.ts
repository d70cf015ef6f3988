import path from 'node:path';
import { displayFile, locationOf } from '../../errors/place';
import type { PlanNode } from '../../plan/plan';
import { Declarations } from './printing';
import type { References } from './references';
import { HEADER, KIT_IMPORT, type Files } from './types-folder';

/** The generated module as it is being written, and what could not be found for it. */
export class Draft {
  readonly declarations = new Declarations();
  readonly notes = new Set<string>();

  constructor(readonly references: References) {}

  alias(prefix: string, hint: string, type: string): string {
    return this.declarations.define(this.declarations.reserve(prefix, hint), type);
  }

  /** The module, and the copies that it refers to. */
  files(): Files {
    const { folder, copies } = this.references;
    const tree = [KIT_IMPORT, ...this.declarations.list().map((text) => `export ${text}`)];
    // Not a .d.ts: with skipLibCheck, a reference to what has been renamed would pass in silence.
    const files: Files = new Map([[path.join(folder, 'tree.ts'), `${HEADER}${tree.join('\n')}\n`]]);
    for (const copy of copies.values())
      if (!copy.isEmpty) files.set(copy.file, HEADER + copy.text());
    return files;
  }

  /** Tells the user of a type that was not found, and gives the type that stands in for it. */
  unknown(subject: string, node: PlanNode, fix: string): string {
    const location = locationOf(node);
    const where = location
      ? `${node.label} (${displayFile(location.file, location.line)})`
      : node.label;
    this.notes.add(`No type was found for ${subject}, at ${where}. ${fix}`);
    return 'unknown';
  }
}
