import { types } from 'node:util';
import type { FastifyInstance, FastifyReply, RouteOptions } from 'fastify';
import { isThenable } from '../../container/thenable';
import { adopt } from '../../pipeline/outcome/adopt';
import { asError } from '../failure/thrown';
import type { Answer } from './answer';
import { gatherRawLists } from './headers';
import { toPayload } from './payload';

type Send = (this: FastifyReply, payload?: unknown) => unknown;

/**
 * Fastify's `send`, for any body. What goes wrong goes to the error handler, since the caller may
 * be a timer, where a throw would end the process.
 */
export function safeSend(send: Send, answer: Answer, body: unknown): FastifyReply {
  const { reply } = answer;
  try {
    if (isError(body)) {
      send.call(reply, asError(body));
    } else if (!answer.isReply(body) && isThenable(body)) {
      adopt(body)
        .then(
          (late) => safeSend(send, answer, late),
          (error) => send.call(reply, asError(error)),
        )
        .catch((err: unknown) => reply.log.error({ err }, 'Sending a response failed'));
    } else {
      answer.noteBody();
      checkStatus(reply.raw.statusCode);
      const payload = toPayload(body, reply, answer);
      gatherRawLists(reply);
      send.call(reply, payload);
    }
  } catch (error) {
    send.call(reply, asError(error));
  }
  return reply;
}

/** The check for another realm's error is a call into C++, so plain data is ruled out first. */
function isError(body: unknown): boolean {
  if (typeof body !== 'object' || body === null || Array.isArray(body)) return false;
  return body.constructor !== Object && (body instanceof Error || types.isNativeError(body));
}

/** A client that gets a 1xx goes on waiting for the response. */
function checkStatus(status: number): void {
  if (status < 200 && status !== 101)
    throw new RangeError(`A status must be from 200 to 599, but it is ${status}.`);
}

function passOn(_request: unknown, _reply: unknown, _payload: unknown, done: () => void): void {
  done();
}

/** The same last hooks for a not-found handler, which `onRoute` does not reach. */
export const LAST_HOOKS: object = { preSerialization: passOn, onSend: passOn };

/**
 * After a plugin's async hook, Fastify writes the response where nothing catches a bad header or
 * body, and the process ends. It does catch what a hook throws, so each route gets a last one.
 */
export function catchLateSendFailures(root: FastifyInstance): void {
  root.addHook('onRoute', (route: RouteOptions) => {
    // Once the other onRoute hooks have added theirs.
    queueMicrotask(() => {
      route.preSerialization = [route.preSerialization ?? [], passOn].flat();
      route.onSend = [route.onSend ?? [], passOn].flat();
    });
  });
}
