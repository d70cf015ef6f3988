import type { Fault } from '../errors/fault';
import type { Origin } from '../jsx/origin';
import type { Declaration, PlanNode } from './plan';

/** What a route folder needs from the expansion that it is part of. */
export interface Expansion {
  /** Where a relative folder may be. */
  roots(): string[];
  add(
    declaration: Declaration,
    label: string,
    origin: Origin | undefined,
    parent: PlanNode,
  ): PlanNode;
  /** Expands JSX beneath `parent`. */
  expand(content: unknown, parent: PlanNode): Promise<unknown>;
  /** Awaits the user's code, and names `subject` if that stalls. */
  wait<T>(work: PromiseLike<T>, subject: string): Promise<T>;
  report(fault: Fault): void;
  /** Warns once of `subject`, such as a file, however many tags come across it. */
  warn(message: string, subject: string): void;
}

export const SLOT = Symbol('slot');

/** A component that stands for content which is not JSX, such as the routes of a folder. */
export interface Slot {
  (): undefined;
  [SLOT]: (parent: PlanNode) => Promise<void>;
}
