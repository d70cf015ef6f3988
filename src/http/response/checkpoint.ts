import { ReadableStream } from 'node:stream/web';
import type { FastifyReply } from 'fastify';
import type { InterceptedResponse } from '../../errors/http-error';
import type { Draft, HeaderValue } from '../../pipeline/outcome/draft';
import { addedSince, addToList, isListHeader } from '../../pipeline/outcome/list-headers';
import type { Checkpoint, Outlet } from '../../pipeline/outcome/outlet';
import { releaseBodies } from '../../pipeline/outcome/release-body';
import { ClientGone } from '../failure/thrown';
import { gatherRawLists, isStale, wasForSuccess } from './headers';
import { statusOf } from './send';

/** The part of an `Answer` that a checkpoint needs. */
interface Answered extends Outlet {
  readonly expiry: Error | undefined;
  noteUndoneStatus(error: unknown, status: number): void;
}

/** A reply's status and headers as they were when an interceptor called `next()`. */
export class ReplyCheckpoint implements Checkpoint {
  private readonly status: number;
  private readonly headers: Record<string, unknown>;

  constructor(
    private readonly reply: FastifyReply,
    private readonly outlet: Answered,
  ) {
    this.status = reply.statusCode;
    gatherRawLists(reply);
    this.headers = reply.getHeaders();
  }

  collect(draft: Draft): InterceptedResponse {
    if (this.outlet.expiry) throw this.outlet.expiry;
    const status = statusOf(draft, this.reply);
    const { body } = draft;
    // The interceptor may send something else, and a fetched body would keep its connection.
    if (body instanceof ReadableStream) releaseBodies(body, this.outlet);
    const headers = this.takeBack(status, body);
    for (const [name, value] of Object.entries(draft.headers ?? {})) {
      const addsUp = isListHeader(name) && name in headers;
      headers[name] = addsUp ? addToList(name, headers[name], value) : value;
    }
    return { status, headers, body };
  }

  restore(error: unknown): void {
    const { reply, headers } = this;
    if (this.outlet.isAnswered()) return;
    this.outlet.noteUndoneStatus(error, reply.statusCode);
    reply.raw.statusCode = this.status;
    for (const [name, value] of Object.entries(reply.getHeaders())) {
      if (value !== headers[name] && isStale(name, value)) this.putBack(name);
    }
  }

  outcome(): InterceptedResponse | Error {
    const { reply } = this;
    if (this.outlet.expiry) return this.outlet.expiry;
    if (!reply.sent) return new ClientGone();
    const wasUpgraded = !reply.raw.headersSent && reply.request.headers.upgrade !== undefined;
    return { status: wasUpgraded ? 101 : reply.statusCode, headers: {}, body: undefined };
  }

  /**
   * Moves what was set on `reply` beneath into the outcome, where the interceptor can change or
   * cache it. Cookies stay: they are one client's, and a cache must not hand them to another.
   */
  private takeBack(status: number, body: unknown): Record<string, HeaderValue> {
    const { reply } = this;
    const taken: Record<string, HeaderValue> = {};
    if (this.outlet.isAnswered()) return taken;
    reply.raw.statusCode = this.status;
    gatherRawLists(reply);
    for (const [name, value] of Object.entries(reply.getHeaders())) {
      const before = this.headers[name];
      if (value === before || value === undefined || name === 'set-cookie') continue;
      this.putBack(name);
      if (status >= 500 && wasForSuccess(name, value, body)) continue;
      const isSum = before !== undefined && isListHeader(name);
      taken[name] = isSum ? addedSince(before, value) : value;
    }
    return taken;
  }

  private putBack(name: string): void {
    this.reply.removeHeader(name);
    if (this.headers[name] !== undefined) this.reply.header(name, this.headers[name]);
  }
}
