import { hasSubscribers } from 'node:diagnostics_channel';
import type { FastifyInstance, RouteOptions } from 'fastify';
import { joinUrl } from '../../plan/url';

const TICKET = Symbol('ticket');
const TRACED_EVENTS = ['start', 'end', 'asyncStart', 'asyncEnd', 'error'];

/** Travels in a route's options as far as our `onRoute` hook, so no plugin's copy has one. */
interface Ticket {
  url: string;
  methods: unknown[];
  /** The options that Fastify showed to the hooks: the route's, and those of its HEAD. */
  shown: RouteOptions[];
}

/**
 * Tells the tree's routes from those of plugins. Neither the handler nor the config can: a tracer
 * wraps the one before we see it, and a plugin may copy both for a route of its own.
 */
export class OwnRoutes {
  private readonly known = new WeakSet<RouteOptions>();

  constructor(root: FastifyInstance) {
    root.addHook('onRoute', (route: RouteOptions & { [TICKET]?: Ticket }) => {
      const ticket = route[TICKET];
      delete route[TICKET];
      // A hook that was added as Fastify was made runs before this one, and can copy a ticket.
      if (!ticket?.methods.includes(route.method) || !isSameUrl(ticket.url, route.url)) return;
      ticket.shown.push(route);
      this.known.add(route);
    });
  }

  has(route: RouteOptions): boolean {
    return this.known.has(route);
  }

  /** Adds a route, and says whether anything but Fastify will look at what its handler returns. */
  add(context: FastifyInstance, route: RouteOptions): boolean {
    const ticket: Ticket = {
      url: context.prefix + route.url,
      methods: route.exposeHeadRoute ? [route.method, 'HEAD'] : [route.method],
      shown: [],
    };
    context.route({ ...route, [TICKET]: ticket } as RouteOptions);
    return (
      ticket.shown.some(({ handler }) => handler !== route.handler) ||
      TRACED_EVENTS.some((event) => hasSubscribers(`tracing:fastify.request.handler:${event}`))
    );
  }
}

function isSameUrl(first: string, second: string): boolean {
  return first === second || joinUrl(first) === joinUrl(second);
}
