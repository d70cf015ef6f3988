/* eslint-disable @typescript-eslint/no-require-imports -- only an app with a DTO loads these */
import type { MetadataStorage as TransformerStorage } from 'class-transformer/types/MetadataStorage';
import type { MetadataStorage as ValidatorStorage } from 'class-validator';
import type { Decoration, DtoClass } from './model';

// The storage modules alone: class-validator's entry point loads every validator it has, and
// class-transformer's does not export its storage.

export function validatorStorage(): ValidatorStorage {
  const storage = require('class-validator/cjs/metadata/MetadataStorage') as {
    getMetadataStorage(): ValidatorStorage;
  };
  return storage.getMetadataStorage();
}

export function transformerStorage(): TransformerStorage {
  const storage = require('class-transformer/cjs/storage') as {
    defaultMetadataStorage: TransformerStorage;
  };
  return storage.defaultMetadataStorage;
}

/** The class-validator decorators of a class, inherited ones included. */
export function decorationsOf(dto: DtoClass): Decoration[] {
  if (!dto.prototype) return [];
  return validatorStorage().getTargetValidationMetadatas(dto, '', false, false);
}
