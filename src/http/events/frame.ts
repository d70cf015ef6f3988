import { describeValue } from '../../errors/describe-value';
import { TagliatelleError } from '../../errors/tagliatelle-error';

/** One server-sent event. */
export interface ServerEvent {
  /** A string is sent as it is, and anything else as JSON. */
  data: unknown;
  /** The name that the client listens for. `message` by default. */
  event?: string | undefined;
  /** A browser that reconnects sends the latest one as `Last-Event-ID`. */
  id?: string | number | bigint | undefined;
  /** Milliseconds that a browser is to wait before it reconnects. */
  retry?: number | undefined;
}

const FIELDS = ['data', 'event', 'id', 'retry'];
const SHAPE = 'Yield { data, event?, id?, retry? }, with your own fields inside data.';

/** The text of an event, or of a list of them, which is what Node's `events.on` gives. */
export function framesOf(item: unknown): string {
  return Array.isArray(item) ? item.map(frameOf).join('') : frameOf(item);
}

function frameOf(item: unknown): string {
  if (typeof item !== 'object' || item === null) throw invalid(describeValue(item), SHAPE);
  const stray = Object.keys(item).find((key) => !FIELDS.includes(key));
  if (stray !== undefined) throw invalid(`an event with the field ${JSON.stringify(stray)}`, SHAPE);
  const { data, event, id, retry } = item as Record<string, unknown>;
  const lines = textOf(data).replace(/\r\n?|\n/g, '\ndata: ');
  return `${line('event', event)}${line('id', id)}${retryLine(retry)}data: ${lines}\n\n`;
}

function textOf(data: unknown): string {
  const text = typeof data === 'string' ? data : hasJson(data) && JSON.stringify(data);
  if (typeof text === 'string') return text;
  throw invalid(
    `an event whose data is ${describeValue(data)}`,
    'Give it a string, or a value that JSON can hold.',
  );
}

/** JSON would make `{}` of a promise, a `Map` and their like. */
function hasJson(data: unknown): boolean {
  if (typeof data !== 'object' || data === null || 'toJSON' in data) return true;
  return !(Symbol.toStringTag in data);
}

/** The format has no escapes: a line break would begin another field, and a NUL voids an id. */
function line(name: string, value: unknown): string {
  if (value === undefined || value === null) return '';
  if (typeof value !== 'string' && typeof value !== 'number' && typeof value !== 'bigint') {
    throw invalid(`an event whose ${name} is ${describeValue(value)}`, 'Give it a string.');
  }
  if (!/[\r\n\0]/.test(String(value))) return `${name}: ${value}\n`;
  throw invalid(
    `an event whose ${name} holds a line break or a NUL`,
    'Encode it, as with encodeURIComponent, or move it into data.',
  );
}

function retryLine(retry: unknown): string {
  if (retry === undefined) return '';
  if (Number.isSafeInteger(retry) && (retry as number) >= 0) return line('retry', retry);
  throw invalid(
    `an event whose retry is ${describeValue(retry)}`,
    'Give it a whole number of milliseconds.',
  );
}

function invalid(what: string, fix: string): TagliatelleError {
  const summary = `The source of <Events> gave ${what}.`;
  return new TagliatelleError({ code: 'TAG_INVALID_RESULT', summary, fix });
}
