import type { EventEmitter } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { FastifyInstance } from 'fastify';
import createRouter from 'find-my-way';
import type { Plan } from '../../../plan/plan';
import { asOrdinaryRequest } from './as-ordinary-request';

/** Where a route's @fastify/websocket listens for upgrades. */
interface Destination {
  listener: EventEmitter | undefined;
}

type Connection = Duplex & { _httpMessage?: ServerResponse | null };

/** An app's one `upgrade` listener. Each registration of @fastify/websocket would add its own. */
export class Switchboard {
  private readonly destinations = new Map<string, Destination>();
  private router: createRouter.Instance<createRouter.HTTPVersion.V1> | undefined;

  constructor(
    private readonly root: FastifyInstance,
    private readonly plan: Plan,
  ) {
    // Ordinary routes are listed too, because `/rooms/new` hides a socket at `/rooms/:id`.
    root.addHook('onRoute', ({ method, url }) => {
      if (![method].flat().includes('GET') || this.destinations.has(url)) return;
      this.destinations.set(url, { listener: undefined });
    });
    root.server.on('upgrade', (request, socket, rest) => this.take(request, socket, rest));
  }

  connect(url: string, listener: EventEmitter): void {
    this.destinations.set(url, { listener });
  }

  private take(request: IncomingMessage, socket: Connection, rest: Buffer): void {
    const { server } = this.root;
    const listener = this.listenerFor(request);
    // Another library, such as socket.io, may be waiting for this one.
    if (!listener && server.listenerCount('upgrade') > 1) return;
    if (socket._httpMessage) return this.takeLater(request, socket, rest);
    // The plugin stops listening when the app begins to close.
    if (listener?.emit('upgrade', request, socket, rest)) return;
    asOrdinaryRequest(server, request, socket, rest);
  }

  /** A pipelined request has to wait for the responses before it. */
  private takeLater(request: IncomingMessage, socket: Connection, rest: Buffer): void {
    const earlier = socket._httpMessage as ServerResponse;
    if (earlier.req === request) return;
    const destroy = (): void => void socket.destroy();
    const drain = (): void => void earlier.emit('drain');
    socket.on('error', destroy).on('drain', drain);
    earlier.once('close', () => {
      if (!socket.writable) return destroy();
      socket.off('error', destroy).off('drain', drain);
      this.take(request, socket, rest);
    });
  }

  private listenerFor(request: IncomingMessage): EventEmitter | undefined {
    const { method, headers } = request;
    if (method !== 'GET' || headers.upgrade?.toLowerCase() !== 'websocket') return undefined;
    const rewrite = this.plan.server.options?.rewriteUrl;
    const url = rewrite ? rewrite.call(this.root, request) : (request.url as string);
    const found = (this.router ??= this.buildRouter()).find('GET', url);
    return (found?.store as Destination | null | undefined)?.listener;
  }

  private buildRouter(): createRouter.Instance<createRouter.HTTPVersion.V1> {
    const options = Object.entries(this.root.initialConfig.routerOptions ?? {});
    // The flags and limits decide what matches. The callbacks would answer requests.
    const flags = options.filter(([, value]) => Object(value) !== value);
    const router = createRouter(Object.fromEntries(flags));
    for (const [url, destination] of this.destinations) {
      try {
        router.on('GET', url, () => undefined, destination);
      } catch {
        // Fastify took it, so it differs from an earlier route in a constraint only.
      }
    }
    return router;
  }
}
