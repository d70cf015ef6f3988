import { promisify } from 'node:util';
import { brotliDecompress, gunzip, inflate, inflateRaw } from 'node:zlib';
import { HttpError } from '../../../errors/http-error';

type Inflater = (bytes: Buffer, options: { maxOutputLength: number }) => Promise<Buffer>;

const INFLATERS = new Map<string, Inflater>([
  ['identity', (bytes) => Promise.resolve(bytes)],
  ['', (bytes) => Promise.resolve(bytes)],
  ['gzip', promisify(gunzip)],
  ['x-gzip', promisify(gunzip)],
  ['br', promisify(brotliDecompress)],
  // Some clients, .NET's among them, send deflate without the zlib wrapper.
  [
    'deflate',
    (bytes, options) => promisify(hasZlibHeader(bytes) ? inflate : inflateRaw)(bytes, options),
  ],
]);

/** Undoes a `Content-Encoding`, and stops as soon as the result is over `limit` bytes. */
export async function inflateBody(bytes: Buffer, encoding: string, limit: number): Promise<Buffer> {
  const name = encoding.trim().toLowerCase();
  const inflater = INFLATERS.get(name);
  if (!inflater) {
    throw new HttpError(
      415,
      `Unsupported content encoding "${encoding}". Send one of gzip, deflate and br, or none.`,
    );
  }
  try {
    return await inflater(bytes, { maxOutputLength: limit });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') {
      throw new HttpError(413, `Request body is too large: over ${limit} bytes once decompressed.`);
    }
    throw new HttpError(400, `The body is not valid ${name}, which its Content-Encoding declares.`);
  }
}

function hasZlibHeader(bytes: Buffer): boolean {
  return bytes.length > 1 && (bytes.readUInt8(0) & 0x0f) === 8 && bytes.readUInt16BE(0) % 31 === 0;
}
