import {
  LogController,
  type FastifyReply,
  type FastifyRequest,
  type FastifyServerOptions,
} from 'fastify';
import type { LoggerOptions } from 'pino';
import { guardForeignLogger, guardHook, withGuardedHooks } from '../../logging/failing-loggers';
import { isKind } from '../../plan/nodes';
import type { Plan } from '../../plan/plan';
import { exchangeIn } from '../exchange';

/** Fastify logs a request's end too, if it has a logger or a plugin has an `onResponse` hook. */
class OneLinePerRequest extends LogController {
  /** Fastify asks outside any hook, where a throw would end the process. The access log reports it. */
  override isLogDisabled(request: FastifyRequest): boolean {
    try {
      return super.isLogDisabled(request);
    } catch {
      return false;
    }
  }

  override requestCompleted(
    error: Error | null | undefined,
    request: FastifyRequest,
    reply: FastifyReply,
  ): void {
    if (error || !exchangeIn(request)?.track.logsRequests)
      super.requestCompleted(error, request, reply);
  }
}

/** Fastify calls a controller outside any hook too. It stays the receiver, for its private fields. */
function guardedController(controller: LogController): LogController {
  const guarded = Object.create(controller) as LogController;
  for (const name of Object.getOwnPropertyNames(LogController.prototype)) {
    const method = Reflect.get(controller, name) as (...args: unknown[]) => unknown;
    if (name !== 'constructor') Reflect.set(guarded, name, guardHook(method.bind(controller)));
  }
  return guarded;
}

/** Fastify's logging options, changed so that they suit a tree whose loggers are its `Logger` tags. */
export function loggingOptions(options: FastifyServerOptions): FastifyServerOptions {
  const { logController, childLoggerFactory: factory } = options;
  const changed: FastifyServerOptions = {};
  if (!logController || logController.constructor === LogController) {
    changed.logController = new OneLinePerRequest(logController ?? options);
  } else if (logController instanceof LogController) {
    changed.logController = guardedController(logController);
  }
  const logger = options.logger as LoggerOptions | undefined;
  if (logger?.hooks || logger?.onChild) changed.logger = withGuardedHooks(logger);
  if (options.loggerInstance) changed.loggerInstance = guardForeignLogger(options.loggerInstance);
  if (factory && !options.logger && !options.loggerInstance) {
    changed.childLoggerFactory = function (parent, ...rest) {
      // Fastify first calls it with a stub, for a child that nothing will use.
      return 'level' in parent ? factory.call(this, parent, ...rest) : parent;
    };
  }
  return changed;
}

// The tree answers errors and unknown URLs itself.
const NEVER_CALLED = ['defaultErrorLog', 'routeNotFound'] as const;
const NEED_FASTIFYS_LOGGER = ['incomingRequest', 'requestCompleted'] as const;

/** Names the logging options in `<Server options>` that cannot do what they do on plain Fastify. */
export function loggingWarnings({ server, nodes }: Plan): string[] {
  const { logController, logger, loggerInstance } = server.options ?? {};
  const warnings: string[] = [];
  const bypassed = [
    ...(logger || loggerInstance ? [] : NEED_FASTIFYS_LOGGER),
    ...NEVER_CALLED,
  ].filter((name) => logController && logController[name] !== LogController.prototype[name]);
  if (bypassed.length > 0) {
    warnings.push(
      `The logController in <Server options> overrides ${bypassed.join(' and ')}, which the tree's own lines do not go through. Use an <Interceptor> or <Server onError> to write your own.`,
    );
  }
  const lost = ['redact', 'serializers'].filter((name) => name in Object(logger));
  if (lost.length > 0 && nodes.some((node) => isKind(node, 'logger'))) {
    warnings.push(
      `The logger in <Server options> has ${lost.join(' and ')}, but a <Logger> takes its place for what it covers. Give the <Logger> the same.`,
    );
  }
  return warnings;
}
