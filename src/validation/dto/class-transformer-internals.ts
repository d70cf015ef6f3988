/* eslint-disable @typescript-eslint/no-require-imports -- only an app with a DTO loads these */
import type * as ClassTransformer from 'class-transformer';
import type { MetadataStorage } from 'class-transformer/types/MetadataStorage';
import type { DtoClass } from './model';

// class-transformer does not export its storage, and each of its builds has its own. A bundler
// may choose any of them, and follows only a path that is written out.
const BUILDS: (() => unknown)[] = [
  (): unknown => require('class-transformer/cjs/storage'),
  (): unknown => require('class-transformer/esm5/storage'),
  (): unknown => require('class-transformer/esm2015/storage'),
];

let storage: MetadataStorage | undefined;

/** The storage that the decorators of class-transformer's entry point write to. */
export function transformerStorage(): MetadataStorage {
  return (storage ??= findStorage());
}

/** The fields with `@Type` or `@Transform`, which no method of the storage lists. */
export function typedOrTransformed(dto: DtoClass | null): string[] {
  if (!dto?.prototype) return [];
  const storage = transformerStorage() as unknown as Record<
    '_typeMetadatas' | '_transformMetadatas',
    Map<unknown, Map<string, unknown>>
  >;
  const own = [storage._typeMetadatas, storage._transformMetadatas].flatMap((byClass) => [
    ...(byClass.get(dto)?.keys() ?? []),
  ]);
  return [...typedOrTransformed(Object.getPrototypeOf(dto) as DtoClass | null), ...own];
}

function findStorage(): MetadataStorage {
  class Probe {}
  (require('class-transformer') as typeof ClassTransformer).Expose()(Probe.prototype, 'mark');
  for (const load of BUILDS) {
    const { defaultMetadataStorage: found } = load() as { defaultMetadataStorage: MetadataStorage };
    if (found.findExposeMetadata(Probe, 'mark')) return found;
  }
  throw new Error(
    "class-transformer's decorators cannot be read, so @Exclude and @Transform would be ignored. " +
      'Leave class-transformer out of the bundle.',
  );
}
