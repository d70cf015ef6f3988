import { isUtf8 } from 'node:buffer';
import { HttpError } from '../../errors/http-error';
import { bytesOf, readPairs, type Fields } from './body/url-encoded';

// Inherits nothing, and is quicker to fill than `Object.create(null)`.
const Query = function () {} as unknown as { new (): Fields; prototype: unknown };
Query.prototype = Object.create(null);

const RAW_BYTE = /[\x80-\xff]/;

const unreadable = new WeakSet<object>();

/** Reads a query string as a form is read. The router calls it, so it must not throw. */
export function parseQuery(source: string): Fields {
  const query = new Query();
  if (!source) return query;
  let isRegular = !RAW_BYTE.test(source);
  const unescape = (escaped: string): string => {
    try {
      // Three times as quick, and right wherever it succeeds.
      if (isRegular) return decodeURIComponent(escaped);
    } catch {
      // A lone "%", or bytes that are not UTF-8. Throwing is too slow to do for each field.
      isRegular = false;
    }
    const bytes = bytesOf(escaped);
    if (isUtf8(bytes)) return bytes.toString();
    unreadable.add(query);
    // Only the `query` prop refuses it. `request.query` has the escapes, as on plain Fastify.
    return bytes.toString('latin1').replace(/[\x80-\xff]/g, escapeByte);
  };
  return readPairs(source, unescape, query);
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
