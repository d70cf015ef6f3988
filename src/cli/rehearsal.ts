import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { inject, type InjectOptions } from 'light-my-request';
import type { Inspection } from '../app/inspect';
import type { Fault } from '../errors/fault';
import { createFastify } from '../http/server/create-fastify';
import { renameParams } from '../http/request/entry';
import { invalidSchema } from '../http/routing/schemas';
import { isKind } from '../plan/nodes';
import type { Plan, RouteNode } from '../plan/plan';
import { lacksParameter, routerPattern, shapesOf } from '../plan/url';

export interface Match {
  route: RouteNode;
  params: Record<string, string>;
}

/**
 * The app's routes on a Fastify that never listens, with no provider, plugin, layer or handler.
 * It finds what only Fastify refuses, and picks routes with the app's own router and options.
 */
export class Rehearsal {
  readonly faults: Fault[] = [];
  private fastify: FastifyInstance | undefined;
  private matched: Match | undefined;

  constructor(private readonly inspection: Inspection) {}

  async mount(): Promise<void> {
    const { plan } = this.inspection;
    const fastify = (this.fastify = this.create(plan));
    if (!fastify) return;
    const heads = plan.routes.filter(({ declaration }) => declaration.method === 'HEAD');
    const explicitHeads = new Set(heads.flatMap(({ url }) => shapesOf(url)));
    for (const route of plan.routes) this.add(fastify, route, explicitHeads);
    try {
      await fastify.ready();
    } catch (error) {
      const { message } = error as Error;
      const named = ({ declaration, url }: RouteNode): boolean =>
        routerPattern(url).urls.some((form) => message.includes(`${declaration.method}: ${form},`));
      const route = plan.routes.find(named);
      if (!route) throw error;
      this.faults.push(invalidSchema(route, error));
    }
  }

  /** The route that a request reaches, or else the status with which the router turns it away. */
  async find(method: string, url: string): Promise<Match | number> {
    this.matched = undefined;
    const { routing } = this.fastify as FastifyInstance;
    const { statusCode } = await inject(routing, { method, url } as InjectOptions);
    return this.matched ?? statusCode;
  }

  private create({ server, root }: Plan): FastifyInstance | undefined {
    // These would open a file, read a key or make a server of the user's own.
    const { logger, loggerInstance, serverFactory, https, http2, ...options } =
      server.options ?? {};
    try {
      const fastify = createFastify({ ...server, options }, undefined);
      return fastify.addHook('onRequest', (request, reply) => this.record(request, reply));
    } catch (cause) {
      const summary = 'Fastify refused an option of <Server>.';
      const fix = 'Mend the cause above.';
      this.faults.push({ code: 'TAG_INVALID_PROP', summary, fix, place: root, cause });
      return undefined;
    }
  }

  private add(fastify: FastifyInstance, route: RouteNode, explicitHeads: Set<string>): void {
    const { plan } = this.inspection;
    const { method } = route.declaration;
    const exposesHeads = plan.server.options?.exposeHeadRoutes !== false;
    try {
      for (const url of routerPattern(route.url).urls) {
        fastify.route({
          method,
          url,
          config: { route },
          schema: this.responseSchemaOf(route),
          exposeHeadRoute: exposesHeads && !shapesOf(url).some((shape) => explicitHeads.has(shape)),
          handler: () => undefined,
        });
      }
    } catch (cause) {
      const summary = `${method} ${route.url} could not be added.`;
      const fix = 'Mend the cause above.';
      this.faults.push({ code: 'TAG_INVALID_ROUTE', summary, fix, place: route, cause });
    }
  }

  private responseSchemaOf(route: RouteNode): { response: unknown } | undefined {
    const response = (this.inspection.schemas.get(route)?.forFastify as { response?: unknown })
      ?.response;
    if (response === undefined) return undefined;
    // A plugin may add the schemas that this one refers to, or a serializer that reads another kind.
    for (let at = route.parent; at; at = at.parent) {
      const applying = [at, ...at.children.filter((child) => child.selfClosing)];
      if (applying.some((node) => isKind(node, 'plugin'))) return undefined;
    }
    return { response };
  }

  private record(request: FastifyRequest, reply: FastifyReply): void {
    const { route } = request.routeOptions.config as { route?: RouteNode };
    if (route) {
      const { renames, required } = routerPattern(route.url);
      renameParams(request, renames);
      const params = { ...(request.params as Match['params']) };
      if (!lacksParameter(required, params)) this.matched = { route, params };
    }
    void reply.code(404).send();
  }
}
