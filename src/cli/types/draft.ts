import { displayPlace } from '../../errors/place';
import type { PlanNode } from '../../plan/plan';
import { Declarations } from './printing';
import type { References } from './references';

/** The generated module as it is being written, and what could not be found for it. */
export class Draft {
  readonly declarations = new Declarations();
  readonly notes = new Set<string>();

  constructor(readonly references: References) {}

  alias(prefix: string, hint: string, type: string): string {
    return this.declarations.define(this.declarations.reserve(prefix, hint), type);
  }

  /** Tells the user of a type that was not found, and gives the type that stands in for it. */
  unknown(subject: string, node: PlanNode, fix: string): string {
    this.notes.add(`The type of ${subject} was not found, at ${displayPlace(node)}. ${fix}`);
    return 'unknown';
  }
}
