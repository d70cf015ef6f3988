import { Stream } from 'node:stream';
import { ReadableStream } from 'node:stream/web';
import type { FastifyReply } from 'fastify';
import { isElement, type TagliatelleElement } from '../../jsx/element';
import { whenEnded } from '../../http/response/response-end';
import { isWebResponse } from './web-response';

const ignore = (): void => undefined;
const guarded = new WeakSet<Stream>();

/** A stream may fail while it waits to be sent, and may never be sent at all. */
export function guardStream(stream: Stream & { destroy?(): void }, reply: FastifyReply): void {
  if (stream === reply.raw || guarded.has(stream)) return;
  guarded.add(stream);
  stream.on('error', ignore);
  whenEnded(reply, () => stream.destroy?.());
}

/** Lets go of the streams in a result that is not going to be sent. It calls no component. */
export function releaseBodies(result: unknown, reply: FastifyReply): void {
  // A set visits what is added on the way, and each value once, so a cycle does no harm.
  const values = new Set([result]);
  for (const value of values) {
    if (value instanceof Stream) guardStream(value, reply);
    else if (value instanceof ReadableStream)
      whenEnded(reply, () => void value.cancel().catch(ignore));
    else if (isWebResponse(value)) values.add(value.body);
    else if (isElement(value)) addProps(value.props, values);
    else if (Array.isArray(value)) value.forEach((item) => values.add(item));
  }
}

function addProps(
  { data, children, ...rest }: TagliatelleElement['props'],
  values: Set<unknown>,
): void {
  values.add(data).add(children);
  // A component may only borrow its stream, as from a shared feed, so that one stays open.
  for (const value of Object.values(rest)) {
    if (value instanceof Stream && value.listenerCount('error') === 0) value.on('error', ignore);
  }
}
