import { execFileSync } from 'node:child_process';
import type { FastifyInstance } from 'fastify';

// The validator is an ES module, so it runs in a process of its own.
const SCRIPT = `
  import { readFileSync } from 'node:fs';
  import { Validator } from '@seriousme/openapi-schema-validator';
  console.log(JSON.stringify(await new Validator().validate(JSON.parse(readFileSync(0, 'utf8')))));
`;

/** The verdict of OpenAPI's own schema on a document, its references included. */
export function validate(document: unknown) {
  const input = JSON.stringify(document);
  const args = ['--input-type=module', '--eval', SCRIPT];
  return JSON.parse(execFileSync(process.execPath, args, { input, cwd: __dirname }).toString());
}

/** Fetches an app's document, and fails the test unless it is valid. */
export async function validDocument(app: FastifyInstance, url = '/docs/json') {
  const document = (await app.inject(url)).json();
  expect(validate(document)).toEqual({ valid: true });
  return document;
}
