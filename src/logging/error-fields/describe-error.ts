import { types } from 'node:util';
import { isSecretField, REDACTED } from '../redaction';
import { hiddenOnError, outlineHeaders, outlineHttp } from './http-shapes';
import { scrubStack, scrubText } from './scrub-text';

type Fields = Record<string, unknown>;

const MAX_DEPTH = 10;

// Not `code` or `key`, which in an error say what went wrong.
const SECRET_NAME =
  /(?:token|secret|passw(?:or)?d|credentials?|signature|jwt|authorization|cookies?|(?:api|access|private|secret)[-_]?key)$|^(?:auth|pwd|_header)$/i;

/** An `Error` of any realm, or a plain copy of one, such as axios's `toJSON()` gives. */
export function isError(value: unknown): value is Error & Fields {
  if (typeof value !== 'object' || value === null) return false;
  if (value instanceof Error || types.isNativeError(value)) return true;
  const { message, stack, isAxiosError } = value as Fields;
  return typeof message === 'string' && (typeof stack === 'string' || isAxiosError === true);
}

/** An error as plain data, in the shape that pino gives it, and without the secrets that it holds. */
export function describeError(error: unknown): unknown {
  return new Description().of(error, 'err', 0);
}

/** The same for a part of an error that is logged alone, under `name`. */
export function describePart(name: string, part: unknown): unknown {
  return new Description().of(part, name, 0);
}

class Description {
  private readonly seen = new Set<object>();

  of(value: unknown, key: string, depth: number): unknown {
    if (typeof value === 'string') return this.ofText(value, key, depth);
    if (typeof value !== 'object' || value === null) return value;
    if (ArrayBuffer.isView(value)) return '[Binary]';
    if (this.seen.has(value)) return '[Repeated]';
    try {
      if (isError(value)) return this.ofError(value, depth);
      if (depth > MAX_DEPTH) return '[Object]';
      this.seen.add(value);
      return this.ofObject(value as Fields, key, depth);
    } catch {
      // A getter or a toJSON threw, which must not keep the error from being logged and answered.
      return '[Unreadable]';
    }
  }

  private ofText(text: string, key: string, depth: number): unknown {
    if (/^headers$/i.test(key)) return REDACTED;
    if (key !== 'body' && key !== 'data') return scrubText(text);
    try {
      const parsed: unknown = JSON.parse(text);
      return JSON.stringify(this.of(parsed, '', depth + 1));
    } catch {
      return scrubText(text);
    }
  }

  private ofObject(value: Fields, key: string, depth: number): unknown {
    if (/^(?:raw)?headers$/i.test(key)) {
      // A list is flat, so a name cannot be told from a value.
      return Array.isArray(value) ? REDACTED : this.ofFields(outlineHeaders(value), depth);
    }
    const outline = typeof value.message === 'string' ? undefined : outlineHttp(key, value);
    if (outline) return this.ofFields(outline, depth);
    if (typeof value.pipe === 'function') return '[Stream]';
    if (Array.isArray(value)) return value.map((item) => this.of(item, '', depth + 1));
    if (typeof value.toJSON !== 'function') {
      const isErrorLike = typeof value.message === 'string';
      return this.ofFields(isErrorLike ? { ...value, ...hiddenOnError(value) } : value, depth);
    }
    return this.of((value.toJSON as () => unknown)(), key, depth + 1);
  }

  private ofFields(fields: Fields, depth: number): Fields {
    return Object.fromEntries(
      Object.entries(fields).map(([name, inner]) => [name, this.ofField(name, inner, depth)]),
    );
  }

  private ofField(name: string, value: unknown, depth: number): unknown {
    const isSecret = isSecretField(name) || (SECRET_NAME.test(name) && !isError(value));
    return isSecret && value !== undefined ? REDACTED : this.of(value, name, depth + 1);
  }

  private ofError(error: Error & Fields, depth: number, isCause = false): Fields {
    this.seen.add(error);
    // The first error's message and stack tell of all its causes, as with pino's serializer.
    const chain = isCause ? [error] : chainOf(error);
    const described: Fields = {
      type: typeof error.constructor === 'function' ? error.constructor.name : error.name,
      message: scrubText(chain.map(({ message }) => String(message)).join(': ')),
    };
    if (!isCause) {
      described.stack = scrubStack(
        chain.map(({ stack }) => String(stack ?? '')).join('\ncaused by: '),
      );
    }
    if (depth > MAX_DEPTH) return described;
    try {
      return Object.assign(described, this.detailsOf(error, depth));
    } catch {
      return described;
    }
  }

  private detailsOf(error: Error & Fields, depth: number): Fields {
    const { cause, errors } = error;
    const hidden = hiddenOnError(error);
    const details: Fields = {};
    if (Array.isArray(errors)) details.aggregateErrors = this.of(errors, '', depth + 1);
    // A SuppressedError's two errors are not enumerable.
    const names = new Set(
      Object.keys(error).concat(['error', 'suppressed'].filter((name) => name in error)),
    );
    for (const name of names) {
      if (['type', 'message', 'stack', 'cause', '__proto__'].includes(name)) continue;
      const isListed = name === 'errors' && Array.isArray(errors);
      details[name] = isListed
        ? details.aggregateErrors
        : (hidden[name] ?? this.ofField(name, error[name], depth));
    }
    if (isError(cause) && !this.seen.has(cause))
      details.cause = this.ofError(cause, depth + 1, true);
    else if (cause !== undefined) details.cause = this.of(cause, 'cause', depth + 1);
    return details;
  }
}

function chainOf(error: Error): Error[] {
  const chain = new Set([error]);
  for (const link of chain) {
    // VError has a method of that name.
    const cause: unknown = typeof link.cause === 'function' ? link.cause() : link.cause;
    if (isError(cause)) chain.add(cause);
  }
  return [...chain];
}
