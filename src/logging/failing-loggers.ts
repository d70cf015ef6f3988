import type { FastifyBaseLogger } from 'fastify';
import type { LogFn, Logger } from 'pino';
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

/** A `hooks.logMethod` that drops the line if it throws. It may be there to hide something. */
export function guardHook<Hook extends (this: Logger, ...args: never[]) => void>(hook: Hook): Hook {
  const onLoss = lossNotice('a logger');
  return function (this: Logger, ...args: never[]) {
    try {
      hook.apply(this, args);
    } catch (failure) {
      onLoss(failure);
    }
  } as Hook;
}

/** A stand-in for a logger that is not pino's, whose methods neither throw nor reject. */
export function guardForeignLogger(
  logger: FastifyBaseLogger,
  onLoss = lossNotice('the loggerInstance'),
): FastifyBaseLogger {
  if (typeof logger !== 'object' || logger === null || isPino(logger)) return logger;
  const attempt = (method: Method, args: unknown[]): unknown => {
    try {
      const result = method.apply(logger, args);
      if (result instanceof Promise) result.catch(onLoss);
      return result;
    } catch (failure) {
      return onLoss(failure);
    }
  };
  const guarded = (key: unknown, method: Method): Method | LogFn => {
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
