import path from 'node:path';

/**
 * One loaded copy of this package. A workspace library may bring its own, of another version, so
 * this shape and the registered symbols must never change.
 */
export interface Copy {
  readonly root: string;
  /** The running request's props, if this copy is serving one beneath `<RequestContext>`. */
  currentProps?: () => unknown;
}

const COPIES = Symbol.for('tagliatelle.copies');

export const THIS_COPY: Copy = {
  // A bundle in the form of an ES module has no `__dirname`.
  root: typeof __dirname === 'string' ? path.resolve(__dirname, '../..') : 'this bundle',
};

const copies = ((globalThis as { [COPIES]?: Copy[] })[COPIES] ??= []);

/** Called by the main entry point only: a command line that hands over to another copy is no part of the app. */
export function announceCopy(): void {
  copies.push(THIS_COPY);
}

export function otherCopies(): Copy[] {
  return copies.filter((copy) => copy !== THIS_COPY);
}

/** The folders of the other copies, with those that are too old to announce themselves. */
export function otherRoots(): string[] {
  const modules = typeof require === 'function' ? (require.cache ?? {}) : {};
  const main = path.join(path.sep, 'dist', 'index.js');
  const loaded = Object.keys(modules).filter((file) => {
    const exports = file.endsWith(main) && (Object(modules[file]?.exports) as object);
    return exports && Object.hasOwn(exports, 'TagliatelleError') && Object.hasOwn(exports, 'Halt');
  });
  const roots = [
    ...otherCopies().map(({ root }) => root),
    ...loaded.map((file) => path.resolve(file, '../..')),
  ];
  return [...new Set(roots)].filter((root) => root !== THIS_COPY.root);
}
