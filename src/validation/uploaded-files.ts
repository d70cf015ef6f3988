import { File } from 'node:buffer';

export const FILE_KEYWORD = 'isUploadedFile';

export function isFile(value: unknown): boolean {
  return value instanceof File;
}

export function uploadedFileKeyword(ajv: { addKeyword(definition: object): unknown }): void {
  ajv.addKeyword({
    keyword: FILE_KEYWORD,
    schema: false,
    errors: false,
    validate: isFile,
    error: { message: 'must be a file' },
  });
}
