import type { Decoder } from './charset';

export type Fields = Record<string, string | string[]>;

const NEEDS_DECODING = /[^ -$&-*,-~]/;

/**
 * Adds the pairs of a query or a form to `fields`, which must inherit nothing. A repeated name
 * gives a list. `source` holds one byte in each character.
 */
export function readPairs(source: string, decode: Decoder, fields: Fields): Fields {
  for (const pair of source.split('&')) {
    if (pair === '') continue;
    const equals = pair.indexOf('=');
    const name = decodeField(equals < 0 ? pair : pair.slice(0, equals), decode);
    const value = equals < 0 ? '' : decodeField(pair.slice(equals + 1), decode);
    const earlier = fields[name];
    if (Array.isArray(earlier)) earlier.push(value);
    else fields[name] = earlier === undefined ? value : [earlier, value];
  }
  return fields;
}

/** As in a browser, a "%" that starts no escape stands for itself. */
function decodeField(escaped: string, decode: Decoder): string {
  if (!NEEDS_DECODING.test(escaped)) return escaped;
  const binary = escaped
    .replaceAll('+', ' ')
    .replace(/%[\da-f]{2}/gi, (escape) => String.fromCharCode(parseInt(escape.slice(1), 16)));
  return decode(Buffer.from(binary, 'latin1'));
}
