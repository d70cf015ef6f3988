import type { InterceptedResponse } from '../errors/http-error';
import type { Draft } from '../pipeline/outcome/draft';
import type { Checkpoint, Outlet } from '../pipeline/outcome/outlet';

/** A task's outcome in the shape that an interceptor knows from requests. */
export function responseOf({ status = 200, headers, body }: Draft): InterceptedResponse {
  return { status, headers: { ...headers }, body };
}

// A task has no reply, so nothing is ever set or sent outside the draft.
const UNCHANGED: Checkpoint = {
  collect: responseOf,
  restore: () => undefined,
  outcome: () => new Error('A task cannot answer by itself.'),
};

/** The far end of a task, which is only its caller. */
export class TaskOutlet implements Outlet {
  private ended = false;
  private listeners: (() => void)[] = [];

  /** What the listeners would release is left alone if the caller is going to read it. */
  end({ handsOverStream }: { handsOverStream: boolean }): void {
    this.ended = true;
    const listeners = this.listeners.splice(0);
    if (!handsOverStream) for (const listener of listeners) listener();
  }

  hasEnded(): boolean {
    return this.ended;
  }

  whenEnded(listener: () => void): void {
    if (this.ended) queueMicrotask(listener);
    else this.listeners.push(listener);
  }

  checkpoint(): Checkpoint {
    return UNCHANGED;
  }

  isAnswered(): boolean {
    return false;
  }

  isReply(): boolean {
    return false;
  }

  writesTo(): boolean {
    return false;
  }

  claim(): void {}

  header(): undefined {
    return undefined;
  }
}
