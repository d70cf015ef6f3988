import { isUtf8 } from 'node:buffer';
import { HttpError } from '../../errors/http-error';
import { readPairs, type Fields } from './body/url-encoded';

// Inherits nothing, and is quicker to fill than `Object.create(null)`.
const Query = function () {} as unknown as { new (): Fields; prototype: unknown };
Query.prototype = Object.create(null);

const unreadable = new WeakSet<object>();

/** Reads a query string as a form is read. The router calls it, so it must not throw. */
export function parseQuery(source: string): Fields {
  const query = new Query();
  if (!source) return query;
  const decode = (bytes: Buffer): string => {
    if (isUtf8(bytes)) return bytes.toString();
    unreadable.add(query);
    // Only the `query` prop refuses it. `request.query` has the escapes, as on plain Fastify.
    return bytes.toString('latin1').replace(/[\x80-\xff]/g, escapeByte);
  };
  return readPairs(source, decode, query);
}

function escapeByte(byte: string): string {
  return `%${byte.charCodeAt(0).toString(16).toUpperCase()}`;
}

/** Gives `query`, or throws the 400 if `parseQuery` could not decode it. */
export function readableQuery(query: unknown): unknown {
  if (!unreadable.has(query as object)) return query;
  throw new HttpError(
    400,
    'The query string has bytes that are not valid UTF-8. Send UTF-8, and "%25" for a percent sign.',
  );
}
