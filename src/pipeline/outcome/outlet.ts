import type { InterceptedResponse } from '../../errors/http-error';
import type { Draft } from './draft';

/** The far end of a run. A request's is its reply, which any code may also answer by itself. */
export interface Outlet {
  /** Whether someone has begun a response, so that the steps have no more say. */
  isAnswered(): boolean;
  /** Whether `value` is the reply. A handler that returns it is going to answer by itself. */
  isReply(value: unknown): boolean;
  /** Notes that someone answers by themselves. */
  claim(): void;
  /** Whether `stream` is the one that the response is written to. */
  writesTo(stream: unknown): boolean;
  /** A header that was set outside the draft. */
  header(name: string): unknown;
  /** Whether the response is complete, or nobody is left to get it. */
  hasEnded(): boolean;
  whenEnded(listener: () => void): void;
  /** Notes how things stand before an interceptor's `next()`. */
  checkpoint(): Checkpoint;
}

/** Tells what the steps beneath an interceptor did to the outlet from what was there before. */
export interface Checkpoint {
  /** The response that `draft` comes to. What was set on the outlet since moves into it. */
  collect(draft: Draft): InterceptedResponse;
  /** Undoes what an attempt that failed with `error` said of its response. */
  restore(error: unknown): void;
  /** Once the outlet has ended: what someone sent by themselves, or why it did not arrive. */
  outcome(): InterceptedResponse | Error;
}
