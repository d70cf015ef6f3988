import { EventStream, STREAM_OVER } from '../http/events/event-stream';
import type { ServerEvent } from '../http/events/frame';
import { isSource, openSource } from '../http/events/source';
import { exchangeIn, type Exchange } from '../http/exchange';
import { Answer, replyOf } from '../http/response/answer';
import type { Draft } from '../pipeline/outcome/draft';
import type { Outlet } from '../pipeline/outcome/outlet';
import { guardStream, keepQuiet } from '../pipeline/outcome/release-body';
import { responseTag } from '../pipeline/outcome/response-tag';
import * as is from '../plan/tags/prop-rules';
import type { Tag } from '../plan/tags/tree-tag';

type Item = ServerEvent | readonly ServerEvent[];

interface EventsProps {
  /** Gives the events. It is closed when the stream ends. */
  source: AsyncIterable<Item> | Iterable<Item>;
  /** Milliseconds between the comments that keep the connection open. 15,000 by default, 0 for none. */
  heartbeat?: number;
}

const RULES = {
  source: is.required(
    is.rule('an async iterable, such as what calling a generator gives', isSource),
  ),
  heartbeat: is.milliseconds(0),
};

// The second is for nginx, which would otherwise gather the events.
const USUAL_HEADERS = { 'cache-control': 'no-cache, no-transform', 'x-accel-buffering': 'no' };

function send(props: EventsProps, draft: Draft, outlet: Outlet): void {
  const { request } = replyOf(outlet, 'Events');
  const { source, heartbeat = 15_000 } = is.checkProps<EventsProps>('<Events>', props, RULES);
  for (const [name, value] of Object.entries(USUAL_HEADERS)) {
    if ((draft.headers?.[name] ?? outlet.header(name)) === undefined)
      draft.addHeaders({ [name]: value });
  }
  draft.addHeaders({ 'content-type': 'text/event-stream; charset=utf-8' });
  // The one switch that @fastify/compress heeds even when its `customTypes` cover all text.
  request.headers['x-no-compression'] = 'true';
  keepQuiet([source]);
  const stream = new EventStream(openSource(source), heartbeat, exchangeIn(request) as Exchange);
  guardStream(stream, outlet);
  draft.setBody(stream);
}

/** The source may have subscribed to something already, and nobody is going to read it. */
function discard({ source }: EventsProps, outlet: Outlet): void {
  const close = async (): Promise<unknown> => isSource(source) && openSource(source).close();
  outlet.whenEnded(() => {
    if (outlet instanceof Answer) exchangeIn(outlet.reply.request)?.abort(STREAM_OVER);
    // It may have been closed by now, by that signal or by a stream that was made for it.
    close().catch(() => undefined);
  });
}

/** A response of server-sent events. However it ends, `signal` aborts and the source is closed. */
export const Events: Tag<EventsProps> = responseTag<EventsProps>('Events', send, discard);
