import type { FastifyReply } from 'fastify';
import { TagliatelleError } from '../../errors/tagliatelle-error';
import type { Checkpoint, Outlet } from '../../pipeline/outcome/outlet';
import { ReplyCheckpoint } from './checkpoint';
import { hasEnded, whenEnded } from './response-end';

/**
 * How far a request's response has got. `reply.sent` cannot say: it stays false while a stream or
 * an async hook is pending.
 */
export class Answer implements Outlet {
  private begun = false;
  private handedOver = false;
  private failing = false;
  private hasBody = false;
  private timedOut: Error | undefined = undefined;
  private errorIsNext = false;
  private undone: { error: unknown; status: number } | undefined = undefined;

  constructor(readonly reply: FastifyReply) {}

  /** Someone has begun a response through Fastify, or has said that they will. */
  get isClaimed(): boolean {
    return this.begun;
  }

  /** The request has been passed to a not-found handler, and nothing was sent since. */
  get awaitsNotFound(): boolean {
    return this.handedOver;
  }

  /** Fastify's error handler has begun, so an error must not be sent through it again. */
  get inErrorHandler(): boolean {
    return this.failing;
  }

  isAnswered(): boolean {
    return this.begun || this.reply.sent || this.reply.raw.headersSent;
  }

  /** Whether there is something to send, and not merely somebody who means to. */
  hasResponse(): boolean {
    return this.hasBody || this.failing || this.reply.sent || this.reply.raw.headersSent;
  }

  /** What the client got in place of the steps' outcome, because their time was up. */
  get expiry(): Error | undefined {
    return this.timedOut;
  }

  expire(error: Error): void {
    this.timedOut = error;
    this.begun = true;
  }

  /** Once the time is up only the error may be sent, even if the handler is ready before it is. */
  admitsSend(): boolean {
    if (this.timedOut === undefined) return true;
    const { errorIsNext } = this;
    this.errorIsNext = false;
    return errorIsNext;
  }

  announceError(): void {
    this.errorIsNext = true;
  }

  claim(): void {
    this.begun = true;
  }

  /** Notes a call of one of the reply's sending methods. */
  claimBy(method: 'send' | 'not-found'): void {
    if (method === 'not-found') this.handedOver = true;
    else if (this.begun) this.handedOver = false;
    this.begun = true;
  }

  /** The response that had begun came to nothing, so another may take its place. */
  withdraw(): void {
    this.begun = this.timedOut !== undefined;
  }

  enterErrorHandler(): void {
    this.failing = true;
  }

  /** A body has gone to Fastify, so the reply's status is that response's. */
  noteBody(): void {
    this.hasBody = true;
  }

  /** An interceptor has put the status back, but `error` keeps the one that was set for it. */
  noteUndoneStatus(error: unknown, status: number): void {
    if (status >= 400) this.undone = { error, status };
  }

  /** The status that the reply had when `error` was thrown, unless a response that failed set it. */
  statusSetFor(error: unknown): number | undefined {
    if (this.hasBody) return undefined;
    return this.undone && this.undone.error === error ? this.undone.status : this.reply.statusCode;
  }

  isReply(value: unknown): boolean {
    return value === this.reply;
  }

  writesTo(stream: unknown): boolean {
    return stream === this.reply.raw;
  }

  header(name: string): unknown {
    return this.reply.getHeader(name);
  }

  hasEnded(): boolean {
    return hasEnded(this.reply);
  }

  whenEnded(listener: () => void): void {
    whenEnded(this.reply, listener);
  }

  checkpoint(): Checkpoint {
    return new ReplyCheckpoint(this.reply, this);
  }
}

/** The reply behind an outlet, for a response tag that only makes sense over HTTP. */
export function replyOf(outlet: Outlet, tag: string): FastifyReply {
  if (outlet instanceof Answer) return outlet.reply;
  throw new TagliatelleError({
    code: 'TAG_INVALID_RESULT',
    summary: `<${tag}> answers a request, and a task has none.`,
    fix: 'Return data from a task.',
  });
}
