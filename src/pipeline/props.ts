import type { Vantage } from '../container/vantage';
import { ABSENT, type Run } from './run';
import { View } from './view';

export type Props = Record<string, unknown>;

function refuseChange(_view: View, name: string | symbol): never {
  throw new TypeError(
    `Props are read-only. To pass "${String(name)}" on, return it from a middleware or give it to next().`,
  );
}

function readProp(view: View, name: string | symbol): unknown {
  if (typeof name === 'symbol') return undefined;
  const value = view.read(name);
  return value === ABSENT ? view.missing(name, readProp) : value;
}

const AS_OBJECT: ProxyHandler<View> = {
  get: readProp,
  has: (view, name) => (typeof name === 'string' && view.has(name)) || name in Object.prototype,
  ownKeys: (view) => view.names(),
  getOwnPropertyDescriptor: (view, name) =>
    typeof name === 'string' && view.has(name)
      ? { enumerable: true, configurable: true, get: () => view.read(name) }
      : undefined,
  getPrototypeOf: () => Object.prototype,
  set: refuseChange,
  defineProperty: refuseChange,
  deleteProperty: refuseChange,
};

export function propsAt(run: Run, vantage: Vantage): Props {
  return new Proxy(new View(run, vantage), AS_OBJECT) as unknown as Props;
}

/** Copies a layer's result into the props of everything beneath `depth`. */
export function addProps(run: Run, added: Props, depth: number): void {
  // V8 runs this form of the loop without making an array or looking a key up.
  for (const name in added) {
    if (Object.prototype.hasOwnProperty.call(added, name) && !isProtected(name)) {
      run.add(name, added[name], depth);
    }
  }
}

function isProtected(name: string): boolean {
  switch (name) {
    case 'request':
    case 'reply':
    case 'container':
    case '__proto__':
    case 'constructor':
    case 'prototype':
      return true;
    default:
      return false;
  }
}

/** True for `{ … }` from any realm, and false for an array or an instance of a class. */
export function isPlainObject(value: unknown): value is Props {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value) as object | null;
  return (
    prototype === Object.prototype ||
    prototype === null ||
    Object.getPrototypeOf(prototype) === null
  );
}
