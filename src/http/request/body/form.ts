import { HttpError } from '../../../errors/http-error';
import { decoderFor, decodeText, markedCharset, utf16Hint, type Decoder } from './charset';
import { bytesOf, readPairs, type Fields } from './url-encoded';

const LOOKS_LIKE_JSON = /^\s*(?:\{\s*["}]|\[\s*(?:["{\d]|\]\s*$))/;

/**
 * Reads an HTML form post; a repeated name gives a list. `URLSearchParams` will not do, because
 * it knows only UTF-8 and replaces the bytes that it cannot read.
 */
export function parseForm(bytes: Buffer, charset: string): Fields | undefined {
  if (markedCharset(bytes) || charset.startsWith('utf-16')) {
    return parseFields(Buffer.from(decodeText(bytes, charset)), decoderFor('utf-8'));
  }
  return parseFields(bytes, decoderFor(charset));
}

function parseFields(bytes: Buffer, decode: Decoder): Fields | undefined {
  const source = withoutLineEnd(bytes.toString('latin1'));
  if (source === '') return undefined;
  refuseOtherFormats(source);

  const unescape = (escaped: string): string => decode(bytesOf(escaped));
  const fields = readPairs(source, unescape, Object.create(null) as Fields);
  if ('__proto__' in fields) throw new HttpError(400, 'A form field may not be named __proto__.');
  return Object.setPrototypeOf(fields, Object.prototype) as Fields;
}

/** A form escapes its line breaks, so a blank end with a bare one came from a file or a shell. */
function withoutLineEnd(source: string): string {
  let end = source.length;
  while (end > 0 && ' \t\r\n'.includes(source.charAt(end - 1))) end--;
  return /[\r\n]/.test(source.slice(end)) ? source.slice(0, end) : source;
}

/** Any text reads as some form, so these would reach the handler as nonsense fields. */
function refuseOtherFormats(source: string): void {
  if (LOOKS_LIKE_JSON.test(source)) {
    throw new HttpError(
      415,
      'The body looks like JSON, but its Content-Type is that of a form. Send it as application/json.',
    );
  }
  const hint = utf16Hint(source);
  if (hint) throw new HttpError(400, `Malformed form.${hint}`);
}
