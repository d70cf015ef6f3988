import { EventEmitter } from 'node:events';
import type { Logger } from 'pino';

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'] as const;
const MEMBERS: unknown[] = [
  'child',
  'bindings',
  'setBindings',
  'flush',
  'levels',
  'levelVal',
  'version',
  'msgPrefix',
];

type Method = (...args: unknown[]) => unknown;

/** Stands in for `request.log`. pino's child logger is only made for a request that uses it. */
export abstract class RequestLog {
  /** A field of the subclass: V8 does not inline the constructor of a base class that has fields. */
  protected abstract made: Logger | undefined;

  get pino(): Logger {
    return (this.made ??= this.make());
  }

  /** A logger that has the child's level and methods, if possible without making the child. */
  get model(): Logger {
    return this.made ?? this.shared() ?? this.pino;
  }

  get level(): string {
    return this.model.level;
  }

  set level(level: string) {
    this.pino.level = level;
  }

  isLevelEnabled(level: string): boolean {
    // A user's factory may give a logger that has only the methods which Fastify requires.
    return (this.model as Partial<Logger>).isLevelEnabled?.(level) ?? true;
  }

  protected abstract make(): Logger;

  /** What the child would be made of, unless that cannot be known before. */
  protected abstract shared(): Logger | undefined;
}

for (const level of LEVELS) {
  Object.defineProperty(RequestLog.prototype, level, {
    writable: true,
    configurable: true,
    value(this: RequestLog, ...args: unknown[]): void {
      if (this.isLevelEnabled(level)) (this.pino[level] as Method | undefined)?.(...args);
    },
  });
}

// All else that a logger has, custom levels too, is looked up on the child. As the last link of the
// prototype chain, the proxy costs a request nothing.
Object.setPrototypeOf(
  RequestLog.prototype,
  new Proxy(Object.create(EventEmitter.prototype) as object, {
    has: (target, key) => key in target || MEMBERS.includes(key),
    get(target, key, log: RequestLog): unknown {
      if (key in Object.prototype || !Object.hasOwn(log, 'made')) return Reflect.get(target, key);
      const value: unknown = Reflect.get(log.model, key);
      if (typeof value !== 'function') return value;
      return (...args: unknown[]) => {
        const isLevel = typeof key === 'string' && log.model.levels?.values[key] !== undefined;
        if (isLevel && !log.isLevelEnabled(key)) return undefined;
        return Reflect.apply(Reflect.get(log.pino, key) as Method, log.pino, args);
      };
    },
  }),
);
