import { isAscii, isUtf8 } from 'node:buffer';
import { MIMEType, TextDecoder } from 'node:util';
import { HttpError } from '../../../errors/http-error';

export type Decoder = (bytes: Buffer) => string;

const UTF8 = 'utf-8';
const ASCII_LABELS = new Set(['ascii', 'us-ascii', 'ansi_x3.4-1968']);
// ICU gives a control character for a byte that a code page leaves unassigned.
const UNASSIGNED = /[\u0080-\u009f]/;

/** The charset that a `Content-Type` names, in lower case. UTF-8 when it names none. */
export function declaredCharset(contentType: string | undefined): string {
  if (!contentType?.includes(';') || /^[^;]*; ?charset=utf-8$/i.test(contentType)) return UTF8;
  const label = new MIMEType(contentType).params.get('charset')?.trim().toLowerCase();
  return !label || label === 'utf8' ? UTF8 : label;
}

/** The charset that a byte-order mark shows, if there is one. */
export function markedCharset(bytes: Buffer): string | undefined {
  switch (bytes[0]) {
    case 0xef:
      return bytes[1] === 0xbb && bytes[2] === 0xbf ? UTF8 : undefined;
    case 0xfe:
      return bytes[1] === 0xff ? 'utf-16be' : undefined;
    case 0xff:
      if (bytes[1] !== 0xfe) return undefined;
      return bytes[2] === 0 && bytes[3] === 0 ? 'utf-32le' : 'utf-16le';
    case 0x00:
      return bytes[1] === 0 && bytes[2] === 0xfe && bytes[3] === 0xff ? 'utf-32be' : undefined;
    default:
      return undefined;
  }
}

/** Decodes a whole body. As in a browser, a byte-order mark outranks the declared charset. */
export function decodeText(bytes: Buffer, declared: string): string {
  const marked = markedCharset(bytes);
  if (marked) return decoderFor(marked)(bytes).slice(1);
  // Plain "utf-16" leaves the byte order open, and text nearly always starts with ASCII.
  return decoderFor(declared === 'utf-16' && bytes[0] === 0 ? 'utf-16be' : declared)(bytes);
}

/** A sentence for the client if `text` seems to be UTF-16 that was read as bytes, else nothing. */
export function utf16Hint(text: string): string {
  return text.slice(0, 2).includes('\0')
    ? ' It looks like UTF-16, which needs a byte-order mark or "; charset=utf-16" in Content-Type.'
    : '';
}

/** Gives a decoder that refuses invalid bytes rather than replace them. */
export function decoderFor(charset: string): Decoder {
  if (charset === UTF8) return decodeUtf8;
  if (ASCII_LABELS.has(charset)) {
    return (bytes) => (isAscii(bytes) ? bytes.toString('latin1') : refuseBytes(charset));
  }
  const decoder = openDecoder(charset);
  const isCodePage = decoder.encoding.startsWith('windows-');
  return (bytes) => {
    let text: string;
    try {
      // Streaming avoids a shortcut in Node 20 and 22 that reads windows-1252 as ISO-8859-1.
      text = decoder.decode(bytes, { stream: true }) + decoder.decode();
    } catch {
      return refuseBytes(charset);
    }
    return isCodePage && UNASSIGNED.test(text) ? refuseBytes(charset) : text;
  };
}

function decodeUtf8(bytes: Buffer): string {
  const text = bytes.toString();
  return text.includes('\ufffd') && !isUtf8(bytes) ? refuseBytes(UTF8) : text;
}

function openDecoder(charset: string): TextDecoder {
  try {
    return new TextDecoder(charset, { fatal: true, ignoreBOM: true });
  } catch {
    throw new HttpError(415, `Unsupported charset "${charset}". Send the body as UTF-8.`);
  }
}

function refuseBytes(charset: string): never {
  throw new HttpError(
    400,
    `The body has bytes that are not valid ${charset.toUpperCase()}. ` +
      'Send UTF-8, or name the right charset in Content-Type, as in "; charset=windows-1252".',
  );
}
