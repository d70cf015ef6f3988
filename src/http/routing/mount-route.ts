import type { FastifyInstance, FastifyReply, FastifyRequest, RouteOptions } from 'fastify';
import { Vantage } from '../../container/vantage';
import { TagliatelleError } from '../../errors/tagliatelle-error';
import type { RouteNode } from '../../plan/plan';
import { lacksParameter, routerPattern, shapesOf, type RouterPattern } from '../../plan/url';
import type { CompiledSchema, InputValidator, RequestInput } from '../../validation/compile';
import { andThen } from '../../validation/outcome';
import { hostsPlugins } from '../plugins/position';
import { renameParams } from '../request/entry';
import { exchangeIn, type Exchange, type Site } from '../exchange';
import { exchangeFor, openExchange } from '../request/open-exchange';
import { TreeConstraints } from '../../pipeline/constraints';
import type { Props } from '../../pipeline/props';
import type { OwnRoutes } from './own-routes';
import { invalidSchema, routeCompiler } from './schemas';
import type { RouteTable } from './route-table';
import { SITE } from './sites';
import { watchedWalk } from './watched-walk';
import { HandlerStep, type Validate } from '../../pipeline/steps/handler';
import { clientSink } from '../response/client-sink';
import type * as Responses from '../response/response-schemas';

// eslint-disable-next-line @typescript-eslint/no-require-imports -- only for a route that has them
const loadResponses = () => require('../response/response-schemas') as typeof Responses;

// We validate after the layers. Fastify only keeps the schemas, for plugins to read.
const skipValidation = () => (): boolean => true;

/** Adds the tree's own routes to Fastify. Each runs its layers inside its Fastify handler. */
export class RouteMounter {
  private readonly explicitHeads: Set<string>;

  constructor(
    routes: RouteNode[],
    private readonly schemas: Map<RouteNode, CompiledSchema>,
    private readonly table: RouteTable,
    private readonly own: OwnRoutes,
  ) {
    const heads = routes.filter(({ declaration }) => declaration.method === 'HEAD');
    this.explicitHeads = new Set(heads.flatMap(({ url }) => shapesOf(url)));
  }

  mount(context: FastifyInstance, node: RouteNode, above: Site): void {
    const { method, handler } = node.declaration;
    const schema = this.schemas.get(node) ?? compileLate(context, node, above);
    const vantage = new Vantage(above.runtime.container, node.scope, node.depth + 1);
    const constraints = schema && TreeConstraints.at(vantage, schema.constraints);
    const last = new HandlerStep(
      above.steps.length,
      handler as (props: Props) => unknown,
      schema?.validate && validating(schema.validate, node.depth, constraints),
      vantage,
    );
    const responses =
      schema?.responses &&
      new (loadResponses().ResponseSchemas)(schema.responses, node, ({ request }) =>
        constraints?.of(exchangeIn(request) as Exchange),
      );
    // On Node 20, a literal that begins with a spread is slow to make, and then slow to copy.
    const site = Object.assign({}, above, { steps: [...above.steps, last], responses });
    const pattern = routerPattern(node.url);

    const { bodyLimit, config } = node.routeOptions;
    const options: Omit<RouteOptions, 'url' | 'handler'> = {
      method,
      bodyLimit,
      config: { ...config, [SITE]: site } as object,
    };
    if (schema)
      Object.assign(options, { schema: schema.forFastify, validatorCompiler: skipValidation });
    if (responses) options.preSerialization = responses.preSerialization;
    // With no plugin and no body, nothing happens between a hook and the handler, which costs less.
    const needsHook = pattern.renames.length > 0 || method !== 'GET' || hostsPlugins(context);
    if (needsHook && pattern.renames.length + pattern.required.length > 0)
      Object.assign(options, paramsHooks(pattern, context));
    const unchecked = needsHook ? [] : pattern.required;
    for (const url of pattern.urls)
      this.add(context, site, { url, ...options }, pattern, unchecked);
  }

  private add(
    context: FastifyInstance,
    site: Site,
    route: Omit<RouteOptions, 'handler'>,
    pattern: RouterPattern,
    unchecked: readonly string[],
  ): void {
    const { url } = route;
    const method = route.method as string;
    const answersHead =
      method === 'GET' &&
      site.runtime.plan.server.options?.exposeHeadRoutes !== false &&
      !(
        this.explicitHeads.size > 0 && shapesOf(url).some((shape) => this.explicitHeads.has(shape))
      );
    let isWatched = false;
    try {
      isWatched = this.own.add(context, {
        handler: handlerOf(site, unchecked, () => isWatched),
        exposeHeadRoute: answersHead,
        ...route,
        url: url.slice(context.prefix.length),
      });
    } catch (cause) {
      throw refused(site, method, cause);
    }
    const entry = {
      method,
      url,
      site,
      isCatchAll: false,
      required: pattern.required,
    };
    this.table.add(entry);
    if (answersHead) this.table.add({ ...entry, method: 'HEAD' });
  }
}

/** It makes no promise unless a plugin has wrapped it, and may be timing it. */
function handlerOf(
  site: Site,
  required: readonly string[],
  isWatched: () => boolean,
): RouteOptions['handler'] {
  const handler = (request: FastifyRequest, reply: FastifyReply): Promise<void> | void => {
    if (lacksParameter(required, request.params)) return reply.callNotFound();
    const current = exchangeIn(request);
    const exchange = !current
      ? openExchange(site, request, reply)
      : current.track === site
        ? current
        : exchangeFor(site, request, reply);
    return isWatched() ? watchedWalk(exchange) : exchange.passage.proceed(clientSink);
  };
  // Tracers name their spans after it.
  const { name } = (site.node as RouteNode).declaration.handler;
  return Object.defineProperty(handler, 'name', { value: name });
}

function validating(
  validate: InputValidator,
  depth: number,
  constraints: TreeConstraints | undefined,
): Validate {
  return (run, props) =>
    andThen(validate(props as unknown as RequestInput, constraints?.of(run)), (input) =>
      (run as Exchange).accept(input, depth),
    );
}

/** By now, the plugins above have added their shared schemas. */
function compileLate(
  context: FastifyInstance,
  node: RouteNode,
  site: Site,
): CompiledSchema | undefined {
  const { schema } = node.declaration;
  try {
    return schema && routeCompiler(site.runtime.plan, context.getSchemas())(node, schema);
  } catch (cause) {
    throw new TagliatelleError(invalidSchema(node, cause));
  }
}

function paramsHooks(
  { renames, required }: RouterPattern,
  context: FastifyInstance,
): Partial<RouteOptions> {
  const onRequest = (request: FastifyRequest, reply: FastifyReply, done: () => void): void => {
    renameParams(request, renames);
    if (lacksParameter(required, request.params)) reply.callNotFound();
    else done();
  };
  if (!hostsPlugins(context)) return { onRequest };
  // If a plugin beneath a layer wraps the first, it has to wait for that layer, which reads params.
  return {
    onRequest,
    preParsing: (request, reply, _body, done) => onRequest(request, reply, done),
  };
}

function refused({ node }: Site, method: string, cause: unknown): TagliatelleError {
  const isTaken = (cause as { code?: string }).code === 'FST_ERR_DUPLICATED_ROUTE';
  return new TagliatelleError({
    code: isTaken ? 'TAG_DUPLICATE_ROUTE' : 'TAG_INVALID_ROUTE',
    summary: isTaken
      ? `${method} ${node.url} is already a route, which a plugin may have added.`
      : `${method} ${node.url} could not be added.`,
    fix: isTaken ? 'Move one of them to another URL.' : 'Mend the cause above.',
    place: node,
    cause,
  });
}
