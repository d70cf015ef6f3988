import { STATUS_CODES } from 'node:http';
import { Stream } from 'node:stream';
import { isThenable } from '../container/thenable';
import { describeValue } from '../errors/describe-value';
import { HttpError } from '../errors/http-error';
import { TagliatelleError } from '../errors/tagliatelle-error';
import { adopt } from '../pipeline/outcome/adopt';
import { entriesOf } from '../pipeline/outcome/draft';
import { guardStream } from '../pipeline/outcome/release-body';
import { responseTag } from '../pipeline/outcome/response-tag';
import { invalidProp } from '../plan/tags/prop-rules';
import type { WithChildren } from '../plan/tags/tree-tag';

/** Holds a response's `Status`, `Headers` and `Body`. */
export const Response = responseTag<WithChildren>('Response', ({ children }, draft) => {
  draft.isResponse = true;
  return children;
});

/** The response's status code. */
export const Status = responseTag<{ code: number }>('Status', ({ code }, draft) => {
  draft.setStatus(code);
});

interface HeadersProps {
  headers: Readonly<Record<string, string | number | readonly string[] | undefined>>;
}

/** Adds headers to the response. One whose value is `undefined` is left out. */
export const Headers = responseTag<HeadersProps>('Headers', ({ headers }, draft) => {
  draft.addHeaders(entriesOf(headers).map(([name, value]) => [name, encodedIfUrl(name, value)]));
});

/** Left as it is, `é` would go out as one Latin-1 byte, and `ř` not at all. */
function encodedIfUrl(name: string, value: unknown): unknown {
  if (typeof value !== 'string' || !/^(?:content-)?location$/i.test(name)) return value;
  return value.replace(/\P{ASCII}+/gu, percentEncode);
}

interface BodyProps {
  data: unknown;
  /** A file's name, which may be any text. The browser saves the body under it, and does not show it. */
  download?: string;
}

/** The response's body: data (sent as JSON), a string, bytes, a stream, a generator or a promise of one. */
export const Body = responseTag<BodyProps>('Body', ({ data, download }, draft, outlet) => {
  if (download !== undefined) draft.addHeaders({ 'content-disposition': attachment(download) });
  const set = (body: unknown): void => {
    if (body instanceof Stream) guardStream(body, outlet);
    draft.setBody(body);
  };
  return isThenable(data) && !outlet.isReply(data) ? adopt(data).then(set) : set(data);
});

/** RFC 6266: a name that every client reads, and the exact one where that differs. */
function attachment(name: unknown): string {
  if (typeof name !== 'string') {
    const summary = `The prop "download" of <Body> must be a file's name, but it is ${describeValue(name)}.`;
    throw new TagliatelleError(invalidProp(summary, 'Give it one, such as "report.csv".'));
  }
  if (name === '') return 'attachment';
  const exact = name.replace(/[/\\\p{Cc}]/gu, '_');
  const plain = exact.replace(/[^ -~]|["%]/gu, '_');
  const header = `attachment; filename="${plain}"`;
  if (plain === exact) return header;
  return `${header}; filename*=UTF-8''${exact.replace(/[^\w.-]+/gu, percentEncode)}`;
}

interface ErrProps {
  /** 500 by default. */
  code?: number;
  /** The status's standard text by default. */
  message?: string;
  details?: unknown;
}

/** An error response: `{ "error": message, "details": details }`. */
export const Err = responseTag<ErrProps>(
  'Err',
  ({ code = 500, message, details }, draft, outlet) => {
    const error = message ?? STATUS_CODES[code] ?? 'Error';
    draft.setStatus(code);
    // A type that was meant for the successful body would keep this one from being sent as JSON.
    const type = draft.headers?.['content-type'] ?? outlet.header('content-type');
    if (type !== undefined && !/[/+]json\s*(?:;|$)/i.test(String(type))) {
      draft.addHeaders({ 'content-type': 'application/json; charset=utf-8' });
    }
    draft.setBody(details === undefined ? { error } : { error, details });
  },
);

// A browser reads a backslash as a slash, so that `/\evil.test` would name another host.
const NOT_IN_A_URL = /[^\x21-\x7e]+|["<>\\]|%(?![\da-f]{2})/gi;

/** Redirects the client, with 302 by default. */
export const Redirect = responseTag<{ to: string | URL; code?: number }>(
  'Redirect',
  ({ to, code = 302 }, draft) => {
    if (!to) throw new TypeError('<Redirect> needs the prop "to".');
    draft.setStatus(code);
    draft.addHeaders({ location: String(to).replace(NOT_IN_A_URL, percentEncode) });
  },
);

function percentEncode(text: string): string {
  return Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&');
}

/** Stops the request, with 403 by default. */
export const Halt = responseTag<{ code?: number; message?: string }>(
  'Halt',
  ({ code = 403, message }, draft) => {
    if (code >= 400) throw new HttpError(code, message);
    draft.setStatus(code);
    draft.setBody(message);
  },
);

/** Returned by a middleware, it adds its props to everything beneath. */
export const Augment = responseTag<Record<string, unknown>>(
  'Augment',
  ({ children, ...props }, draft) => {
    draft.added = { ...draft.added, ...props };
    return children;
  },
);
