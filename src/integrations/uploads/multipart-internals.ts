import type { IncomingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';
import type { FastifyBaseLogger } from 'fastify';
import { loadPeer } from '../seam';

// @fastify/multipart has no parser apart from its plugin, and a plugin that is registered would
// collide with the user's own. So it is set up on a stand-in, and reads stand-in requests.
// test/integrations/plugin-internals.test.ts pins that.

export interface Part {
  fieldname: string | undefined;
  filename: string | undefined;
  mimetype: string;
  file: Readable;
}

export type PartReader = (
  body: Readable & { headers: IncomingHttpHeaders },
  maxParts: number,
  log: FastifyBaseLogger,
) => AsyncIterable<Part>;

type Plugin = (fastify: object, options: object, done: () => void) => void;
type Parser = (request: object, payload: unknown, done: () => void) => void;

const ignore = (): void => undefined;

export function loadPartReader(): PartReader {
  const methods = {} as { parts(options: object): AsyncIterable<Part> };
  let markAsMultipart: Parser;
  const standIn = {
    addHook: ignore,
    decorate: ignore,
    hasRequestDecorator: () => true,
    decorateRequest: (name: string | symbol, value: unknown) => Reflect.set(methods, name, value),
    addContentTypeParser: (_type: string, parser: Parser) => (markAsMultipart = parser),
  };
  // Fields come as streams too: the parser would replace the bytes that it cannot decode.
  const options = { limits: { fileSize: Infinity }, isPartAFile: () => true };
  loadPeer<Plugin>('Uploads', '@fastify/multipart')(standIn, options, ignore);

  return (raw, parts, log) => {
    const request = { ...methods, raw, log };
    markAsMultipart(request, raw, ignore);
    return request.parts({ limits: { parts } });
  };
}
