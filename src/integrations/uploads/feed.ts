import { finished, Transform, type Readable, type TransformCallback } from 'node:stream';
import { MIMEType } from 'node:util';
import { HttpError } from '../../index';

export function malformed(reason: string): HttpError {
  return new HttpError(400, `Malformed multipart body: ${reason}.`);
}

/**
 * A request's body on its way to the parser. It can be given up without closing the connection, and
 * it counts the parts, since the parser passes over a broken one in silence.
 */
export class Feed extends Transform {
  readonly headers: { 'content-type': string };
  length = 0;
  parts = -1;
  private readonly delimiter: Buffer;
  /** The end of what came before, in which a delimiter may have begun. The first needs no line break. */
  private tail: Buffer = Buffer.from('\r\n');

  constructor(
    private readonly payload: Readable,
    contentType: string,
    private readonly maxLength: number,
  ) {
    super();
    const boundary = new MIMEType(contentType).params.get('boundary');
    if (!boundary) {
      throw malformed('its Content-Type has no boundary. Let your HTTP client set that header');
    }
    this.headers = { 'content-type': contentType };
    this.delimiter = Buffer.from(`\r\n--${boundary}`);
    // The parser reports it, unless that has finished.
    this.on('error', () => undefined);
    finished(payload, (error) => error && this.destroy(malformed('it was cut off')));
    payload.pipe(this);
  }

  override _transform(chunk: Buffer, _encoding: string, done: TransformCallback): void {
    if ((this.length += chunk.length) > this.maxLength) {
      return done(new HttpError(413, `Request body is too large: over ${this.maxLength} bytes.`));
    }
    const reach = this.delimiter.length - 1;
    const seam = Buffer.concat([this.tail, chunk.subarray(0, reach)]);
    this.count(seam);
    this.count(chunk);
    this.tail = (chunk.length < reach ? seam : chunk).subarray(-reach);
    done(null, chunk);
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.payload.unpipe(this).resume();
    done(error);
  }

  private count(bytes: Buffer): void {
    for (let at = -1; (at = bytes.indexOf(this.delimiter, at + 1)) !== -1;) this.parts++;
  }
}
