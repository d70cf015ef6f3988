import fs from 'node:fs';
import path from 'node:path';
import { displayFile } from '../../errors/place';
import { isKind } from '../../plan/nodes';
import { definedAt } from '../reading';
import { isLibrary, type Reader } from './readers';

// Compilers erase these imports, so only the file shows them. A line comment is passed over.
const TYPES_IMPORT =
  /^(?![ \t]*\/\/).*?\b(?:from|import)\s*\(?\s*['"]([^'"\n]*\+types\/[^'"\n]+)['"]/gm;

/** Warns of a file that takes its props' types from another file's `+types`, as a copied one does. */
export function foreignTypes(readers: Reader[]): string[] {
  const owners = new Set(readers.map(({ owner }) => owner));
  const files = new Set([
    ...readers.map(({ node }) => (isKind(node, 'route') ? node.declaration.file : undefined)),
    ...[...owners].map((owner) => definedAt(owner)?.file),
  ]);
  return [...files].flatMap((file) =>
    file && !isLibrary(file) && fs.existsSync(file) ? foreignImportsIn(file) : [],
  );
}

function foreignImportsIn(file: string): string[] {
  const text = fs.readFileSync(file, 'utf8');
  const { name, dir } = path.parse(file);
  return [...text.matchAll(TYPES_IMPORT)].flatMap(({ 1: specifier = '', index }) => {
    const module = specifier.replace(/\.[cm]?[jt]sx?$/, '');
    // Of an alias, only the end can be judged.
    const isOwn = module.startsWith('.')
      ? path.resolve(dir, module) === path.join(dir, '+types', name)
      : module.endsWith(`+types/${name}`);
    if (isOwn) return [];
    const line = text.slice(0, index).split('\n').length;
    return [
      `${displayFile(file, line)} imports "${specifier}", which describes another file's place in the tree.`,
      `Import "./+types/${name}${specifier.slice(module.length)}" instead.`,
    ].join('\n');
  });
}
