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
    // A plugin's route is not refused, and sees the escapes, as on plain Fastify.
    return bytes.toString('latin1').replace(/[\x80-\xff]/g, escapeByte);
  };
  return readPairs(source, decode, query);
}

function escapeByte(byte: string): string {
  return `%${byte.charCodeAt(0).toString(16).toUpperCase()}`;
}

/** Throws the 400 for a query that `parseQuery` could not decode. */
export function refuseUnreadableQuery(query: unknown): void {
  if (!unreadable.has(query as object)) return;
  throw new HttpError(
    400,
    'The query string has bytes that are not valid UTF-8. Send UTF-8, and "%25" for a percent sign.',
  );
}
