import { once } from 'node:events';
import path from 'node:path';
import { MessageChannel, Worker } from 'node:worker_threads';
import type { FastifyInstance } from 'fastify';

let worker: Worker | undefined;

afterAll(() => worker?.terminate());

/** The verdict of OpenAPI's own schema on a document, its references included. */
export async function validate(document: unknown) {
  // The validator is an ES module, which jest cannot load, so it runs in a thread of its own.
  worker ??= new Worker(path.join(__dirname, 'validator.mjs'));
  const { port1, port2 } = new MessageChannel();
  worker.postMessage({ text: JSON.stringify(document), port: port2 }, [port2]);
  const [verdict] = await once(port1, 'message');
  port1.close();
  return JSON.parse(verdict);
}

/** Fetches an app's document, and fails the test unless it is valid. */
export async function validDocument(app: FastifyInstance, url = '/docs/json') {
  const document = (await app.inject(url)).json();
  expect(await validate(document)).toEqual({ valid: true });
  return document;
}
