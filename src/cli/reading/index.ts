import type { LayerDeclaration } from '../../plan/plan';
import { LAYER_METHOD } from '../../plan/tags/layer-declaration';
import { passedOnBy, returnedBy, type Additions } from './additions';
import { looksInto, readsOf, type Read } from './reads';
import { methodOf, routineOf } from './routine';

// Reads a function from its source text, and never calls it.

export { definedAt } from './engine';
export type { Additions, Read };

export interface Reading {
  reads: Read[];
  /** The function or the class whose text was read, behind any binding. */
  owner: object;
}

export interface LayerReading extends Reading {
  /** Without the names in its tag's `provides`, unless its code shows them too. */
  adds: Additions;
  /** The arguments after the props that a middleware looks into. */
  takes: ('request' | 'reply')[];
}

/** Reads a function that takes the props, such as a handler. */
export function readFunction(fn: object): Reading {
  const routine = routineOf(fn);
  return { reads: routine ? readsOf(routine) : [], owner: routine?.context.owner ?? fn };
}

export function readLayer({ kind, use, provider }: LayerDeclaration): LayerReading {
  const routine = provider ? methodOf(use, LAYER_METHOD[kind]) : routineOf(use);
  if (!routine) {
    return { reads: [], owner: use, adds: { names: new Set(), isComplete: false }, takes: [] };
  }
  const extras = kind === 'middleware' ? (['request', 'reply'] as const) : [];
  return {
    reads: readsOf(routine),
    owner: routine.context.owner,
    adds: kind === 'middleware' ? returnedBy(routine) : passedOnBy(routine),
    takes: extras.filter((_name, index) => looksInto(routine, index + 1)),
  };
}
