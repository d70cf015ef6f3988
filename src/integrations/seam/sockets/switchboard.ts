import type { EventEmitter } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { sideRouter, type SideRouter } from '../../../http/routing/side-router';
import { responseOn } from '../../../http/server/node-internals';
import type { Plan } from '../../../plan/plan';
import { asOrdinaryRequest } from './as-ordinary-request';
import { proxyListenerOf } from './http-proxy-internals';
import { unlessClaimed } from './unclaimed';

/** Where a route's @fastify/websocket listens for upgrades. */
interface Destination {
  method: 'GET';
  url: string;
  listener: EventEmitter | undefined;
}

/** An app's one `upgrade` listener. Each registration of @fastify/websocket would add its own. */
export class Switchboard {
  private readonly destinations = new Map<string, Destination>();
  private router: SideRouter | undefined;

  constructor(
    private readonly root: FastifyInstance,
    private readonly plan: Plan,
  ) {
    // Ordinary routes are listed too, because `/rooms/new` hides a socket at `/rooms/:id`.
    root.addHook('onRoute', ({ method, url }) => {
      if (![method].flat().includes('GET') || this.destinations.has(url)) return;
      this.destinations.set(url, { method: 'GET', url, listener: undefined });
    });
    const take = this.take.bind(this);
    root.server.on('upgrade', take);
    root.addHook('onReady', (done) => {
      // A proxy puts itself first, and would take the sockets of our routes beneath its prefix.
      if (proxyListenerOf(root.server))
        root.server.off('upgrade', take).prependListener('upgrade', take);
      done();
    });
  }

  connect(url: string, listener: EventEmitter): void {
    this.destinations.set(url, { method: 'GET', url, listener });
  }

  private take(request: IncomingMessage, socket: Socket, rest: Buffer): void {
    const { server } = this.root;
    if (responseOn(socket)) return this.takeLater(request, socket, rest);
    // The plugin stops listening when the app begins to close.
    if (this.listenerFor(request)?.emit('upgrade', request, socket, rest)) return;
    const serve = (): void => asOrdinaryRequest(server, request, socket, rest);
    // Another library, such as socket.io, may be waiting for this one.
    if (server.listenerCount('upgrade') > 1) unlessClaimed(server, request, socket, serve);
    else serve();
  }

  /** A pipelined request has to wait for the responses before it. */
  private takeLater(request: IncomingMessage, socket: Socket, rest: Buffer): void {
    const earlier = responseOn(socket);
    // Another listener has taken it.
    if (!earlier || earlier.req === request) return;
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
    const found = (this.router ??= sideRouter(this.root, this.destinations.values())).find(
      'GET',
      url,
    );
    return (found?.store as Destination | null | undefined)?.listener;
  }
}
