import 'reflect-metadata';

/** Defines classes as esbuild (tsx, vitest) would: the decorators run, but no types are recorded. */
export function withoutMetadata<T>(define: () => T): T {
  const { metadata } = Reflect;
  // TypeScript's emitted code records each type through this function.
  Object.assign(Reflect, { metadata: () => () => undefined });
  try {
    return define();
  } finally {
    Object.assign(Reflect, { metadata });
  }
}
