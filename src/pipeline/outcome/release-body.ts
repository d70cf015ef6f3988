import { Stream } from 'node:stream';
import { ReadableStream } from 'node:stream/web';
import { types } from 'node:util';
import { isElement, type TagliatelleElement } from '../../jsx/element';
import { DISCARD, type DiscardTag } from './response-tag';
import { isWebResponse } from './web-response';
import type { Outlet } from './outlet';

const ignore = (): void => undefined;
const guarded = new WeakSet<Stream>();

/** A stream may fail while it waits to be sent, and may never be sent at all. */
export function guardStream(stream: Stream & { destroy?(): void }, outlet: Outlet): void {
  if (outlet.writesTo(stream) || guarded.has(stream)) return;
  guarded.add(stream);
  stream.on('error', ignore);
  outlet.whenEnded(() => stream.destroy?.());
}

/** Lets go of the streams in a result that is not going to be sent. It calls no component. */
export function releaseBodies(result: unknown, outlet: Outlet): void {
  // A set visits what is added on the way, and each value once, so a cycle does no harm.
  const values = new Set([result]);
  for (const value of values) {
    if (value instanceof Stream) guardStream(value, outlet);
    else if (value instanceof ReadableStream)
      outlet.whenEnded(() => void value.cancel().catch(ignore));
    else if (types.isPromise(value)) value.catch(ignore);
    else if (isWebResponse(value)) values.add(value.body);
    else if (isElement(value)) {
      (value.type as { [DISCARD]?: DiscardTag<unknown> } | undefined)?.[DISCARD]?.(
        value.props,
        outlet,
      );
      addProps(value.props, values);
    } else if (Array.isArray(value)) value.forEach((item) => values.add(item));
  }
}

/** A stream or a promise in markup may fail before its turn comes. That is reported when it does. */
export function keepQuiet(markup: unknown[]): void {
  const values = new Set(markup);
  for (const value of values) {
    if (value instanceof Stream && value.listenerCount('error') === 0) value.on('error', ignore);
    else if (types.isPromise(value)) value.catch(ignore);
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
