import { validateHeaderName, validateHeaderValue } from 'node:http';
import { describeValue } from '../../errors/describe-value';
import { addToList, isListHeader } from './list-headers';

export type HeaderValue = string | number | string[];

type HeaderEntry = [name: string, value: HeaderValue | null | undefined];

/** The web's `Headers` and a `Map` have no keys of their own. */
export function entriesOf(headers: object): HeaderEntry[] {
  return Symbol.iterator in headers
    ? [...(headers as Iterable<HeaderEntry>)]
    : Object.entries(headers);
}

/** A response in the making. */
export class Draft {
  status: number | undefined = undefined;
  headers: Record<string, HeaderValue> | undefined = undefined;
  body: unknown = undefined;
  /** False while nothing has been said about a response, which a middleware may leave so. */
  isResponse = false;
  /** The props of `Augment` tags. */
  added: Record<string, unknown> | undefined = undefined;

  setStatus(code: number): void {
    if (!Number.isInteger(code) || code < 200 || code > 599) {
      throw new RangeError(`A status must be from 200 to 599, but it is ${describeValue(code)}.`);
    }
    this.status = code;
    this.isResponse = true;
  }

  setBody(body: unknown): void {
    this.body = body;
    this.isResponse = true;
  }

  /** Throws on a line break or the like, so that nobody's text can add a header. */
  addHeaders(headers: object): void {
    const all = (this.headers ??= {});
    this.isResponse = true;
    for (const [given, value] of entriesOf(headers)) {
      if (value === undefined || value === null) continue;
      validateHeaderName(given);
      validateHeaderValue(given, String(value));
      const name = given.toLowerCase();
      const addsUp = name === 'set-cookie' || (isListHeader(name) && name in all);
      if (addsUp) all[name] = addToList(name, all[name], value);
      else if (name !== '__proto__') all[name] = value;
    }
  }
}
