import type { FastifyReply } from 'fastify';
import type { InterceptedResponse } from '../../errors/http-error';
import type { Draft, HeaderValue } from '../../pipeline/outcome/draft';
import type { Checkpoint, Outlet } from '../../pipeline/outcome/outlet';
import { ClientGone } from '../failure/thrown';
import { statusOf } from './send';

/** A reply's status and headers as they were when an interceptor called `next()`. */
export class ReplyCheckpoint implements Checkpoint {
  private readonly status: number;
  private readonly headers: Record<string, unknown>;

  constructor(
    private readonly reply: FastifyReply,
    private readonly outlet: Outlet,
  ) {
    this.status = reply.statusCode;
    this.headers = reply.getHeaders();
  }

  collect(draft: Draft): InterceptedResponse {
    const status = statusOf(draft, this.reply);
    return { status, headers: { ...this.takeBack(), ...draft.headers }, body: draft.body };
  }

  restore(): void {
    if (!this.outlet.isAnswered()) this.reply.raw.statusCode = this.status;
  }

  outcome(): InterceptedResponse | Error {
    const { reply } = this;
    if (!reply.sent) return new ClientGone();
    const wasUpgraded = !reply.raw.headersSent && reply.request.headers.upgrade !== undefined;
    return { status: wasUpgraded ? 101 : reply.statusCode, headers: {}, body: undefined };
  }

  /**
   * Moves what was set on `reply` beneath into the outcome, where the interceptor can change or
   * cache it. Cookies stay: they are one client's, and a cache must not hand them to another.
   */
  private takeBack(): Record<string, HeaderValue> {
    const { reply } = this;
    const taken: Record<string, HeaderValue> = {};
    if (this.outlet.isAnswered()) return taken;
    reply.raw.statusCode = this.status;
    for (const [name, value] of Object.entries(reply.getHeaders())) {
      const before = this.headers[name];
      if (value === before || value === undefined || name === 'set-cookie') continue;
      taken[name] = value;
      reply.removeHeader(name);
      if (before !== undefined) reply.header(name, before);
    }
    return taken;
  }
}
