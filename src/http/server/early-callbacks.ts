import type { ServerResponse } from 'node:http';
import type { FastifyInstance, FastifyServerOptions } from 'fastify';
import { asThrown } from '../failure/thrown';

type Options = FastifyServerOptions;
type Callback = (...args: never[]) => unknown;
type Strategies = NonNullable<NonNullable<Options['routerOptions']>['constraints']>;

/**
 * Fastify calls some of its options straight from the server's listener, where a throw would end
 * the process. Each gets a stand-in result instead, and the request fails in its first hook.
 */
export class EarlyCallbacks {
  /** By Node's request, or by the query that stands in for the one that could not be parsed. */
  private readonly failures = new WeakMap<object, { error: unknown }>();
  private canFail = false;

  constructor(private readonly report: (error: unknown, option: string) => void) {}

  /** `options`, with those callbacks guarded. `usual` takes over from a handler of errors. */
  guard(options: Options, usual: Pick<Options, 'frameworkErrors' | 'clientErrorHandler'>): Options {
    const { genReqId, rewriteUrl, childLoggerFactory, routerOptions = {} } = options;
    const constraints = routerOptions.constraints ?? options.constraints;
    const parser = routerOptions.querystringParser ?? options.querystringParser;
    const guarded: Options = { ...options };
    const router = (guarded.routerOptions = { ...routerOptions });
    if (genReqId) guarded.genReqId = this.refusing(genReqId, (raw) => [raw, 'req-unknown']);
    if (rewriteUrl) guarded.rewriteUrl = this.refusing(rewriteUrl, (raw) => [raw, raw.url ?? '/']);
    if (constraints) router.constraints = this.guardStrategies(constraints as Strategies);
    if (parser) {
      router.querystringParser = this.refusing(parser, () => {
        const query = {};
        return [query, query];
      });
    }
    // Without a logger of Fastify's, only a route's log calls it, and that has its own fallback.
    if (childLoggerFactory && (options.logger || options.loggerInstance)) {
      guarded.childLoggerFactory = this.replaced(
        'childLoggerFactory',
        childLoggerFactory,
        (logger, bindings) => logger.child(bindings),
      );
    }
    for (const name of ['frameworkErrors', 'clientErrorHandler'] as const) {
      const given = options[name] as Callback | undefined;
      if (given) guarded[name] = this.replaced(name, given, usual[name] as Callback) as never;
    }
    for (const name of ['onBadUrl', 'onMaxParamLength', 'defaultRoute']) {
      const given = Reflect.get(router, name) as Callback | undefined;
      if (given) Reflect.set(router, name, this.replaced(name, given, answerBluntly));
    }
    return guarded;
  }

  /** Call it before any other hook is added. */
  install(fastify: FastifyInstance): void {
    if (!this.canFail) return;
    fastify.addHook('onRequest', (request, _reply, done) => {
      const failure = this.failures.get(request.raw) ?? this.failures.get(request.query as object);
      done(failure && (asThrown(failure.error) as Error));
    });
  }

  private guardStrategies(strategies: Strategies): Strategies {
    const entries = Object.entries(strategies).map(([name, strategy]) => {
      // One with a third parameter calls back, and Fastify answers its error.
      const derive = strategy.deriveConstraint;
      if (typeof derive !== 'function' || derive.length === 3) return [name, strategy];
      const deriveConstraint = this.refusing(derive, (...[raw]) => [raw, undefined]);
      return [name, Object.create(strategy, { deriveConstraint: { value: deriveConstraint } })];
    });
    return Object.fromEntries(entries) as Strategies;
  }

  private refusing<Given extends Callback>(
    callback: Given,
    standIn: (...args: Parameters<Given>) => [owner: object, result: unknown],
  ): Given {
    this.canFail = true;
    const { failures } = this;
    return function (this: unknown, ...args: Parameters<Given>) {
      try {
        const result = callback.apply(this, args);
        if (!(result instanceof Promise)) return result;
        result.catch(() => undefined);
        throw new TypeError(
          `${callback.name || 'An option of <Server>'} gave a promise, and has to answer at once.`,
        );
      } catch (error) {
        const [owner, result] = standIn(...args);
        failures.set(owner, { error });
        return result;
      }
    } as Given;
  }

  private replaced<Given extends Callback>(
    name: string,
    callback: Given,
    usual: (...args: Parameters<Given>) => unknown,
  ): Given {
    const { report } = this;
    return function (this: unknown, ...args: Parameters<Given>) {
      const fail = (error: unknown): unknown => {
        report(error, name);
        return usual.apply(this, args);
      };
      try {
        const result = callback.apply(this, args);
        return result instanceof Promise ? result.catch(fail) : result;
      } catch (error) {
        return fail(error);
      }
    } as Given;
  }
}

/** For a callback of the router, whose last argument is Node's response. */
function answerBluntly(...args: unknown[]): void {
  const response = args.at(-1) as ServerResponse;
  if (response.headersSent) return void response.destroy();
  response.writeHead(500, { 'content-type': 'application/json; charset=utf-8' });
  response.end('{"error":"Internal Server Error"}');
}
