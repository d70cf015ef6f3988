import { inspect } from 'node:util';
import { REQUEST_PROPS } from '../container/provider-spec';
import type { Binding } from '../container/binding';
import type { Token } from '../container/token';
import type { Vantage } from '../container/vantage';
import { ABSENT, type Run } from './run';

export type Props = Record<string, unknown>;

/** A run as seen from one position. Props are read through it, so only the used ones are made. */
class View {
  private transients: Map<Binding, unknown> | undefined = undefined;

  constructor(
    private readonly run: Run,
    private readonly vantage: Vantage,
  ) {}

  read(name: string): unknown {
    const { run, vantage } = this;
    const added = run.addition(name, vantage.depth);
    switch (name) {
      case 'params':
      case 'query':
      case 'body':
      case 'headers':
        return added ? added.value : run.part(name);
      case 'request':
        return run.request;
      case 'reply':
        return run.reply;
      case 'container':
        return { resolve: (token: Token) => this.resolve(token) };
    }
    // Beneath the last provider, an addition wins without a lookup.
    if (added && added.depth >= vantage.scope.depth) return added.value;
    const binding = vantage.find(name);
    if (added && (binding === null || added.depth >= binding.scope.depth)) return added.value;
    if (binding === null) return run.builtIn(name);
    if (binding.spec.lifetime === 'transient') return this.transient(name, binding);
    return run.resolve(name, binding, vantage);
  }

  /** The props are one consumer, however often it reads the name. */
  private transient(name: string, binding: Binding): unknown {
    const { run, vantage } = this;
    const transients = (this.transients ??= new Map<Binding, unknown>());
    if (!transients.has(binding)) transients.set(binding, run.resolve(name, binding, vantage));
    return transients.get(binding);
  }

  /** What a test's mocker supplies for a name that nothing else does. */
  mocked(name: string): unknown {
    if (name === 'then') return undefined;
    const { run, vantage } = this;
    run.track.runtime.onMissingProp?.(name, run, vantage, readProp);
    return vantage.app.graph.mock(name)?.instance;
  }

  has(name: string): boolean {
    const { run, vantage } = this;
    if (REQUEST_PROPS.includes(name) || run.addition(name, vantage.depth)) return true;
    return vantage.find(name) !== null;
  }

  names(): string[] {
    const names = new Set([...REQUEST_PROPS, ...this.vantage.names()]);
    for (let at = this.run.additions; at; at = at.previous) {
      if (at.depth < this.vantage.depth) names.add(at.name);
    }
    return [...names];
  }

  private resolve(token: Token): unknown {
    const { run, vantage } = this;
    run.requireOpen(token);
    const added = typeof token === 'string' ? run.addition(token, vantage.depth) : undefined;
    const binding = vantage.find(token);
    if (added && (binding === null || added.depth >= binding.scope.depth)) return added.value;
    if (binding) return run.resolve(token, binding, vantage);
    return token === 'signal' ? run.signal : vantage.app.mocked(vantage.scope, token);
  }

  /** Node calls this on the proxy. Printing the props must not make their providers. */
  [inspect.custom](): string {
    return `Props { ${Reflect.ownKeys(this).join(', ')} }`;
  }
}

function refuseChange(_view: View, name: string | symbol): never {
  throw new TypeError(
    `Props are read-only. To pass "${String(name)}" on, return it from a middleware or give it to next().`,
  );
}

function readProp(view: View, name: string | symbol): unknown {
  const value = typeof name === 'string' ? view.read(name) : ABSENT;
  if (value !== ABSENT) return value;
  if (typeof name === 'symbol' || name in Object.prototype) return Reflect.get({}, name);
  return view.mocked(name);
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
