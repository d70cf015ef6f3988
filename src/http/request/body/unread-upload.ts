import { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Closing } from '../../../pipeline/closing';
import type { Run } from '../../../pipeline/run';
import type { PlanNode } from '../../../plan/plan';
import { responseOn } from '../../server/node-internals';

const MULTIPART = 'multipart/form-data';

// How long a client may go on sending an upload that has been answered: usually, and at shutdown.
const LINGER = 30_000;
const LAST_LINGER = 1000;

interface Upload {
  /** The tag that is to read it. */
  reader: PlanNode;
  payload: Readable;
  /** Set by whoever begins to read it. */
  body?: Promise<unknown>;
}

const uploads = new WeakMap<object, Upload>();

/** Makes the routes of `context` leave a multipart body on the wire, for `reader` to take. */
export function leaveUploadsUnread(
  context: FastifyInstance,
  reader: PlanNode,
  closing: Closing,
): void {
  context.removeContentTypeParser(MULTIPART);
  context.addContentTypeParser(MULTIPART, (request, payload, done) => {
    uploads.set(request, { reader, payload });
    discardAfterAnswer(request, payload, closing);
    done(null, undefined);
  });
}

/** The multipart body of `run`, if it has one and that is for `reader`. */
export function unreadUpload(run: Run, reader: PlanNode): Upload | undefined {
  const upload = uploads.get(run.request as object);
  return upload?.reader === reader ? upload : undefined;
}

/**
 * Browsers and many other clients read no answer until they have sent everything. If nobody reads
 * they hang, and if the connection closes under them they get a reset in place of the answer.
 */
function discardAfterAnswer({ raw }: FastifyRequest, payload: Readable, closing: Closing): void {
  const { socket } = raw;
  if (!(socket instanceof Socket) || raw.httpVersionMajor !== 1) return;
  // Ahead of Node's own listener, which closes a connection that is not kept alive.
  responseOn(socket)?.prependOnceListener('finish', () => {
    payload.unpipe().resume();
    if (raw.complete) return;
    let isLast = false;
    socket.destroySoon = () => {
      isLast = true;
      socket.end();
    };
    const timers = [setTimeout(() => socket.destroy(), LINGER)];
    const forget = closing.onDrain(() =>
      timers.push(setTimeout(() => socket.destroy(), LAST_LINGER)),
    );
    const stop = (): void => {
      forget();
      timers.forEach(clearTimeout);
      socket.off('close', stop);
      Reflect.deleteProperty(socket, 'destroySoon');
      if (isLast) socket.destroySoon();
    };
    raw.once('end', stop);
    socket.once('close', stop);
  });
}
