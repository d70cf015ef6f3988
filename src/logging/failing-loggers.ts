import type { FastifyBaseLogger } from 'fastify';
import type { Logger, LoggerOptions } from 'pino';
import { lossNotice } from './destinations/standard-streams';
import { describeError, isError } from './error-fields/describe-error';
import { scrubText } from './error-fields/scrub-text';
import { isPino, replacePart } from './pino-internals';

// Many lines are written from an event's listener, where a throw would end the process.

type Method = (...args: unknown[]) => unknown;

const LEVELS: unknown[] = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];

/**
 * Outlives a pino logger's serializers, `mixin`, formatters and `timestamp`. If one throws, the line
 * is tried again with only its message, its error and the cause.
 */
export function guardLineMaking(logger: Logger): void {
  const onLoss = lossNotice('a logger');
  replacePart(
    logger,
    'write',
    (write) =>
      function (fields, message, level) {
        try {
          write.call(this, fields, message, level);
        } catch (failure) {
          try {
            const error: unknown = isError(fields) ? fields : fields?.err;
            const text = message ?? (isError(error) ? scrubText(error.message) : undefined);
            const left = { error: describeError(error), logFailure: describeError(failure) };
            write.call(this, left, text, level);
          } catch {
            onLoss(failure);
          }
        }
      },
  );
}

/** A callback of logging that may throw or reject. Its line is dropped: it may be there to hide something. */
export function guardHook<Hook extends (this: never, ...args: never[]) => unknown>(
  hook: Hook,
  onLoss = lossNotice('a logger'),
): Hook {
  return function (this: never, ...args: never[]) {
    try {
      const result = hook.apply(this, args);
      if (result instanceof Promise) result.catch(onLoss);
      return result;
    } catch (failure) {
      return onLoss(failure);
    }
  } as Hook;
}

/** pino's options, with the callbacks guarded that it calls before it makes a line. */
export function withGuardedHooks<Options extends LoggerOptions>(options: Options): Options {
  const { hooks, onChild } = options;
  const guarded = { ...options };
  if (hooks?.logMethod) guarded.hooks = { ...hooks, logMethod: guardHook(hooks.logMethod) };
  if (onChild) guarded.onChild = guardHook(onChild);
  return guarded;
}

/** A stand-in for a logger that is not pino's, whose methods neither throw nor reject. */
export function guardForeignLogger(
  logger: FastifyBaseLogger,
  onLoss = lossNotice('the loggerInstance'),
): FastifyBaseLogger {
  if (typeof logger !== 'object' || logger === null || isPino(logger)) return logger;
  const attempt = (method: Method, args: unknown[]): unknown =>
    guardHook(method, onLoss).apply(logger, args);
  const guarded = (key: unknown, method: Method): Method => {
    if (LEVELS.includes(key)) return (...args: unknown[]) => void attempt(method, args);
    if (key !== 'child') return method.bind(logger);
    return (...args: unknown[]) =>
      guardForeignLogger((attempt(method, args) as FastifyBaseLogger) ?? logger, onLoss);
  };
  // The logger stays the receiver, since it may have private fields.
  return new Proxy(Object.create(logger) as FastifyBaseLogger, {
    get(_target, key) {
      const value: unknown = Reflect.get(logger, key);
      return typeof value === 'function' && key !== 'constructor'
        ? guarded(key, value as Method)
        : value;
    },
    set: (_target, key, value) => Reflect.set(logger, key, value),
  });
}
