import type { ConstraintClass, ProvidedConstraints } from './constraints';
import type { InputPart } from './route-schema';

/** One fault in one part of a request. `path` is dotted, and empty for the part as a whole. */
export interface Issue {
  path: string;
  message: string;
}

/** An entry in the `details` of a 400. */
export interface ValidationDetail extends Issue {
  in: InputPart;
}

export type Outcome = { value: unknown; issues?: undefined } | { issues: Issue[] };

/** How values arrived: typed (JSON), as text (a path or headers), or as the fields of a form or a query. */
export type Source = 'typed' | 'text' | 'form';

/** What each kind of schema compiles to. */
export interface PartValidator {
  validate(
    value: unknown,
    source: Source,
    provided?: ProvidedConstraints,
  ): Outcome | Promise<Outcome>;
  /** The top-level names that the schema mentions. */
  names(): string[];
  /** What the schema does that its author may not expect. */
  warnings?: string[];
  /** The classes that `provided` may be asked for. */
  constraints?: ConstraintClass[];
}

const MAX_TEXT_LENGTH = 500;

/** Paths and messages can quote the request, so their length is bounded like their number. */
export function toDetail(part: InputPart, { path, message }: Issue): ValidationDetail {
  return { in: part, path: clip(path), message: clip(message) };
}

function clip(text: string): string {
  return text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH)}…` : text;
}

export function joinPath(parent: string, key: string | number): string {
  return parent === '' ? String(key) : `${parent}.${key}`;
}

/** Not `instanceof Promise`, which fails for a promise from another realm, as under jest. */
export function isPromiseLike<T>(value: T | PromiseLike<T>): value is PromiseLike<T> {
  return typeof (value as PromiseLike<T> | undefined)?.then === 'function';
}

/** Continues at once with a plain value, so that a synchronous schema makes no promise. */
export function andThen<T, U>(value: T | PromiseLike<T>, next: (value: T) => U): U | Promise<U> {
  return isPromiseLike(value) ? Promise.resolve(value).then(next) : next(value);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A list or an object such as JSON gives: not a date, a buffer or a file. */
export function isPlainData(value: unknown): value is unknown[] | Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  if (Array.isArray(value)) return true;
  // Not a comparison with `Object.prototype`, which differs between realms.
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}
