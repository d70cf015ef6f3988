import { isUtf8, type File } from 'node:buffer';
import type { Readable } from 'node:stream';
import { HttpError } from '../../index';
import type { Exchange } from '../seam';
import { Feed, malformed } from './feed';
import type { Part, PartReader } from './multipart-internals';
import { Spool } from './spool';

export interface Limits {
  /** The largest file, in bytes. 10 MiB by default. */
  maxFileSize: number;
  /** The most files in one request. 10 by default. */
  maxFiles: number;
  /** The most text fields in one request. 1,000 by default. */
  maxFields: number;
}

type Value = string | File;
type Form = Record<string, Value | Value[]>;

// Generous room for one part's delimiter and headers.
const PART_OVERHEAD = 4096;

/** Reads a multipart body. Its files are removed when the request's scope is disposed. */
export async function readForm(
  payload: Readable,
  exchange: Exchange,
  limits: Limits,
  readParts: PartReader,
): Promise<Form | undefined> {
  const { headers, raw, routeOptions, log } = exchange.request;
  if (headers['content-length'] === '0') return undefined;
  if (payload === raw) refuseEncoding(headers['content-encoding']);

  // One more than is allowed, so that our own count is the first to object.
  const maxParts = limits.maxFiles + limits.maxFields + 1;
  const most = limits.maxFiles * limits.maxFileSize + routeOptions.bodyLimit;
  const feed = new Feed(
    payload,
    headers['content-type'] as string,
    most + maxParts * PART_OVERHEAD,
  );
  const { outlet } = exchange;
  outlet.whenEnded(() => feed.destroy(outlet.expiry ?? malformed('it was cut off')));

  const spool = new Spool();
  const form = new FormReader(limits, routeOptions.bodyLimit, spool);
  const reading = form.read(readParts(feed, maxParts, log), feed).finally(() => feed.destroy());
  exchange.atDisposal('Uploads', () => Promise.allSettled([reading]).then(() => spool.remove()));
  return reading;
}

function refuseEncoding(encoding = ''): void {
  if (/^(?:identity)?$/i.test(encoding)) return;
  throw new HttpError(415, 'A multipart body cannot have a Content-Encoding. Send it as it is.');
}

class FormReader {
  private readonly form: Form = {};
  private files = 0;
  private fields = 0;
  private textLength = 0;

  constructor(
    private readonly limits: Limits,
    private readonly bodyLimit: number,
    private readonly spool: Spool,
  ) {}

  async read(parts: AsyncIterable<Part>, feed: Feed): Promise<Form | undefined> {
    for await (const part of fromClient(parts)) await this.take(part);
    if (feed.length === 0) return undefined;
    if (feed.parts === this.files + this.fields) return this.form;
    throw malformed('a part has no valid Content-Disposition, or no blank line after its headers');
  }

  private async take(part: Part): Promise<void> {
    if (part.fieldname === undefined) throw malformed('a part has no name');
    this.countText(part.fieldname.length + (part.filename?.length ?? 0));
    const name = unescaped(part.fieldname);
    const isFile = part.filename !== undefined || part.mimetype === 'application/octet-stream';
    const value = await (isFile ? this.readFile(name, part) : this.readText(name, part));
    if (value === undefined) return;
    const earlier = this.form[name];
    if (Array.isArray(earlier)) earlier.push(value);
    else this.form[name] = earlier === undefined ? value : [earlier, value];
  }

  private async readFile(
    name: string,
    { file, filename, mimetype }: Part,
  ): Promise<File | undefined> {
    const chunks = fromClient<Buffer>(file);
    const first = await chunks.next();
    // A browser sends this for a file input that was left empty.
    if (first.done && !filename) return void this.countField();
    const { maxFiles, maxFileSize } = this.limits;
    if (++this.files > maxFiles) throw tooLarge('Too many files', 'maxFiles', maxFiles);

    async function* bounded(): AsyncGenerator<Buffer> {
      for (let next = first, size = 0; !next.done; next = await chunks.next()) {
        if ((size += next.value.length) > maxFileSize)
          throw tooLarge(`The file in ${quoted(name)} is too large`, 'maxFileSize', maxFileSize);
        yield next.value;
      }
    }
    return this.spool.keep(bounded(), unescaped(filename ?? ''), mimetype);
  }

  private async readText(name: string, { file }: Part): Promise<string> {
    this.countField();
    const chunks: Buffer[] = [];
    for await (const chunk of fromClient<Buffer>(file)) {
      this.countText(chunk.length);
      chunks.push(chunk);
    }
    const bytes = Buffer.concat(chunks);
    // UTF-16 can pass for UTF-8, with a NUL beside each letter.
    if (isUtf8(bytes) && !bytes.subarray(0, 2).includes(0)) return bytes.toString();
    throw new HttpError(
      400,
      `The field ${quoted(name)} is not UTF-8 text. Send it so, or as a file.`,
    );
  }

  private countField(): void {
    const { maxFields } = this.limits;
    if (++this.fields > maxFields) throw tooLarge('Too many fields', 'maxFields', maxFields);
  }

  private countText(length: number): void {
    if ((this.textLength += length) > this.bodyLimit)
      throw tooLarge('The text fields are too large', 'bodyLimit', this.bodyLimit);
  }
}

/** Tells the parser's errors, which are the client's fault, from those of the disk. */
async function* fromClient<Item>(items: AsyncIterable<Item>): AsyncGenerator<Item, void> {
  try {
    yield* items;
  } catch (error) {
    if (error instanceof HttpError) throw error;
    if ((error as { code?: string }).code === 'FST_PROTO_VIOLATION') {
      throw new HttpError(400, 'A field may not be named __proto__, constructor or the like.');
    }
    throw malformed(
      'it ends before its closing boundary, or has another one than Content-Type names',
    );
  }
}

function tooLarge(what: string, limit: string, value: number): HttpError {
  const unit = limit === 'maxFileSize' || limit === 'bodyLimit' ? ' bytes' : '';
  return new HttpError(413, `${what}: ${limit} is ${value}${unit}.`);
}

/** Browsers escape a quote in this way, and leave a percent sign as it is. */
function unescaped(name: string): string {
  return name.replaceAll('%22', '"');
}

function quoted(name: string): string {
  return JSON.stringify(name.slice(0, 100));
}
