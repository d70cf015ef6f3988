import { Readable } from 'node:stream';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { isThenable } from '../../../container/thenable';
import { exchangeIn } from '../../exchange';
import { replaceMethod } from '../../plugins/fastify-internals';

type Done = (error: Error | null, body?: unknown) => void;
type Parser = (request: FastifyRequest, payload: unknown, done: Done) => unknown;
type Method = (this: Context, types: unknown, ...rest: unknown[]) => unknown;

/** The media types that we read. Fastify itself reads the first two. */
export const MEDIA_TYPES = {
  json: /^application\/json(?:;|$)/,
  text: /^text\/plain(?:;|$)/,
  form: /^application\/x-www-form-urlencoded(?:;|$)/,
  otherJson: /^(?:text\/json|[^;]+\+json)(?:;|$)/,
};

const CATCH_ALL = Symbol('catch-all parser');
type Context = FastifyInstance & { [CATCH_ALL]?: { parseAs?: string; parse: Parser } };

/**
 * Plugins are written for Fastify's own parsers. They remove one by its name, and expect `*` to
 * get every type but JSON and plain text, as a proxy does.
 */
export function yieldToPluginParsers(
  root: FastifyInstance,
  holdsTreeRoutes: (context: FastifyInstance) => boolean,
): void {
  const add = root.addContentTypeParser as Method;
  const remove = root.removeContentTypeParser as Method;
  const { json, text, form, otherJson } = MEDIA_TYPES;

  const addParser: Method = function (types, ...rest) {
    const result = add.call(this, types, ...rest);
    if (![types].flat().includes('*')) return result;
    const [options, parse] = typeof rest[0] === 'function' ? [{}, rest[0]] : rest;
    // Those routes go on reading forms, so there each request has to choose.
    if (holdsTreeRoutes(this)) this[CATCH_ALL] = { ...(options as object), parse: parse as Parser };
    else remove.call(this, [form, otherJson]);
    return result;
  };
  const removeParser: Method = function (types) {
    const names = [types].flat().filter((type) => typeof type === 'string');
    const ours = [json, text, form].filter((pattern) => names.some((name) => pattern.test(name)));
    return remove.call(this, [types, ours].flat());
  };
  replaceMethod(root, 'addContentTypeParser', addParser);
  replaceMethod(root, 'removeContentTypeParser', removeParser);
}

/** Gives the body of a plugin's route to a plugin's catch-all parser. False if there is none. */
export function parsedByCatchAll(request: FastifyRequest, bytes: Buffer, done: Done): boolean {
  const catchAll = (request.server as Context)[CATCH_ALL];
  if (!catchAll || exchangeIn(request)?.track.node.declaration.kind === 'route') return false;
  const { parseAs, parse } = catchAll;
  const whole = parseAs === 'string' ? bytes.toString() : bytes;
  try {
    const result = parse(
      request,
      parseAs ? whole : Readable.from(bytes, { objectMode: false }),
      done,
    );
    if (isThenable(result)) result.then((body) => done(null, body), done);
  } catch (error) {
    done(error as Error);
  }
  return true;
}
