import type { FastifyBaseLogger, FastifyRequest } from 'fastify';
import type { ChildLoggerOptions, Logger } from 'pino';
import { RequestLog } from '../../logging/request-log';
import type { Track } from '../../pipeline/run';
import { contextOf, hasOwnFactory, type RouteContext } from '../plugins/fastify-internals';
import { requestIdLabel } from './log-settings';

/** The nearest `Logger` for one request, with the options that Fastify has for its route. */
export class RouteLog extends RequestLog {
  protected made: Logger | undefined = undefined;

  private constructor(
    readonly track: Track,
    private readonly request: FastifyRequest,
    /** What Fastify made of its own logger for this request. */
    private readonly fastifys: FastifyBaseLogger,
  ) {
    super();
  }

  /** A request that a plugin hands to another route has an `earlier` one, with its bindings. */
  static for(track: Track, request: FastifyRequest, earlier: RouteLog | undefined): RouteLog {
    if (earlier?.track.logger === track.logger) return earlier;
    return new RouteLog(track, request, earlier ? earlier.fastifys : request.log);
  }

  /** The value for `request.log`. */
  get forFastify(): FastifyBaseLogger {
    return this.isFastifys ? this.fastifys : (this as unknown as FastifyBaseLogger);
  }

  get idField(): Record<string, string> {
    return { [requestIdLabel(this.track.runtime.plan.server)]: this.request.id };
  }

  private get isFastifys(): boolean {
    return this.track.logger === this.track.runtime.loggers.fallback;
  }

  protected shared(): Logger | undefined {
    const context = contextOf(this.request);
    return this.isFastifys || hasOwnFactory(context)
      ? undefined
      : loggerForRoute(this.track.logger, context);
  }

  protected make(): Logger {
    if (this.isFastifys) return this.fastifys as Logger;
    const { logger } = this.track;
    const context = contextOf(this.request);
    if (!hasOwnFactory(context)) return loggerForRoute(logger, context).child(this.idField);
    try {
      const options = childOptions(logger, context);
      const made = context.childLoggerFactory.call(
        context.server,
        logger,
        this.idField,
        options,
        this.request.raw,
      );
      if (typeof made?.info !== 'function') throw new TypeError('It gave no logger.');
      return made as Logger;
    } catch (err) {
      // The first line may be the one at the response's end, where nothing would catch this.
      const usual = loggerForRoute(logger, context).child(this.idField);
      usual.error({ err }, 'The childLoggerFactory failed');
      return usual;
    }
  }
}

const routeLoggers = new WeakMap<RouteContext, Map<Logger, Logger>>();

/** One child for all of a route's requests. A not-found handler may serve beneath several loggers. */
function loggerForRoute(logger: Logger, context: RouteContext): Logger {
  if (!context.logLevel && !context.logSerializers) return logger;
  let children = routeLoggers.get(context);
  if (!children) routeLoggers.set(context, (children = new Map<Logger, Logger>()));
  let child = children.get(logger);
  if (child) return child;
  const options = childOptions(logger, context);
  if (context.logLevel && !options.level) {
    logger.warn(
      `A route has the logLevel "${context.logLevel}", which its <Logger> does not know, so it is ignored.`,
    );
  }
  children.set(logger, (child = logger.child({}, options)));
  return child;
}

function childOptions(
  logger: Logger,
  { logLevel, logSerializers }: RouteContext,
): ChildLoggerOptions {
  const options: ChildLoggerOptions = {};
  if (logLevel && logger.levels.values[logLevel] !== undefined) options.level = logLevel;
  if (logSerializers) options.serializers = logSerializers;
  return options;
}
