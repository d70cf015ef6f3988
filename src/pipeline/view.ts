import { inspect } from 'node:util';
import type { Binding } from '../container/binding';
import { REQUEST_PROPS } from '../container/provider-spec';
import type { Token } from '../container/token';
import type { Vantage } from '../container/vantage';
import type { MissingPropListener, Run } from './run';

type Trap = Parameters<MissingPropListener>[3];

/** A run as seen from one position. Props are read through it, so only the used ones are made. */
export class View {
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

  /** The value of a name that `read` found absent. `trap` is the function that the user's code called. */
  missing(name: string, trap: Trap): unknown {
    if (name in Object.prototype) return Reflect.get({}, name);
    if (name === 'then') return undefined;
    const { run, vantage } = this;
    run.track.runtime.onMissingProp?.(name, run, vantage, trap);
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
