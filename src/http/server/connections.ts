import type { Server } from 'node:http';
import type { Http2Session } from 'node:http2';
import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { extraServers } from '../plugins/fastify-internals';
import { latestRequestOn, responseOn, takeOverIdleClosing } from './node-internals';
import { skipEmptyLastChunk } from './write-internals';

// A connection that looks idle may have a request on its way, which gets this long to arrive.
const LINGER = 100;
const SWEEP_INTERVAL = 20;

/** The connections of an app's servers. With the host `localhost` there may be two servers. */
export class Connections {
  private readonly servers: Server[] = [];
  private readonly sockets = new Set<Socket>();
  private readonly sessions = new Set<Http2Session>();
  private closeIdle: (() => void)[] = [];
  private onEmpty: (() => void) | undefined = undefined;

  constructor(fastify: FastifyInstance) {
    this.watch(fastify.server);
    fastify.addHook('onListen', (done) => {
      for (const server of extraServers(fastify)) {
        this.watch(server);
        server.on('clientError', (...args) => fastify.server.emit('clientError', ...args));
      }
      done();
    });
  }

  /** Goes on serving, but has each client connect afresh, so that it is sent to another process. */
  stopKeepingAlive(): void {
    for (const server of this.servers) {
      server.prependListener('request', (request, response) => {
        if (request.httpVersionMajor === 1) response.setHeader('connection', 'close');
      });
    }
  }

  /** Stops accepting, and resolves when every connection has finished its request and closed. */
  async drain(): Promise<void> {
    const listening = this.servers.filter((server) => server.listening);
    this.closeIdle = listening.map(takeOverIdleClosing);
    for (const server of listening) server.close();
    if (this.sockets.size === 0) return;

    this.announce();
    // The immediate lets what has already arrived be read first.
    const sweepSoon = (): void => {
      setImmediate(() => this.sweep());
      timer = setTimeout(sweepSoon, SWEEP_INTERVAL);
    };
    let timer = setTimeout(sweepSoon, LINGER);
    await new Promise<void>((resolve) => (this.onEmpty = resolve));
    clearTimeout(timer);
  }

  /** Destroys every connection. Gives the number of those that were not idle. */
  cut(): number {
    this.sweep();
    const busy = [...this.sockets].filter((socket) => !socket.destroyed);
    for (const socket of busy) socket.destroy();
    // With TLS a connection is two sockets, one inside the other.
    const hasTls = this.servers.some((server) => 'setSecureContext' in server);
    return hasTls ? busy.filter((socket) => 'encrypted' in socket).length : busy.length;
  }

  private watch(server: Server): void {
    const track = (socket: Socket): void => {
      skipEmptyLastChunk(socket);
      this.sockets.add(socket);
      socket.once('close', () => {
        this.sockets.delete(socket);
        if (this.sockets.size === 0) this.onEmpty?.();
      });
    };
    this.servers.push(server);
    server.on('connection', track).on('secureConnection', track);
    server.on('session', (session: Http2Session) => {
      this.sessions.add(session);
      session.once('close', () => this.sessions.delete(session));
    });
  }

  /** Tells each client that is waiting for an answer not to send another request. */
  private announce(): void {
    for (const session of this.sessions) session.close();
    for (const socket of this.sockets) {
      const [response, latest] = [responseOn(socket), latestRequestOn(socket)];
      const isLast = !latest || latest === response?.req;
      if (response && isLast && !response.headersSent) response.setHeader('connection', 'close');
    }
  }

  private sweep(): void {
    this.announce();
    const sockets = [...this.sockets];
    // Node does not count a connection that has sent nothing as idle.
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
    // It does count one whose response is complete but still on its way, and would cut that short.
    if (sockets.some((socket) => responseOn(socket)?.writableEnded)) return;
    for (const close of this.closeIdle) close();
  }
}
