export type Fields = Record<string, string | string[]>;

const NEEDS_DECODING = /[^ -$&-*,-~]/;

/**
 * Adds the pairs of a query or a form to `fields`, which must inherit nothing. A repeated name
 * gives a list. `source` holds one byte in each character.
 */
export function readPairs(
  source: string,
  unescape: (escaped: string) => string,
  fields: Fields,
): Fields {
  for (const pair of source.split('&')) {
    if (pair === '') continue;
    const equals = pair.indexOf('=');
    const name = decodeField(equals < 0 ? pair : pair.slice(0, equals), unescape);
    const value = equals < 0 ? '' : decodeField(pair.slice(equals + 1), unescape);
    const earlier = fields[name];
    if (Array.isArray(earlier)) earlier.push(value);
    else fields[name] = earlier === undefined ? value : [earlier, value];
  }
  return fields;
}

function decodeField(field: string, unescape: (escaped: string) => string): string {
  return NEEDS_DECODING.test(field) ? unescape(field.replaceAll('+', ' ')) : field;
}

/** As in a browser, a "%" that starts no escape stands for itself. */
export function bytesOf(escaped: string): Buffer {
  const binary = escaped.replace(/%[\da-f]{2}/gi, (escape) =>
    String.fromCharCode(parseInt(escape.slice(1), 16)),
  );
  return Buffer.from(binary, 'latin1');
}
