import type { ProvidedConstraints } from '../constraints';

type Step = string | number;

/** Why a result does not fit. It is logged, so neither part may quote the result. */
export interface Flaw {
  path: Step[];
  reason: string;
}

/** Gives a result as it may be sent. Throws or rejects, with a `Misfit` if it can name the fields. */
export type Shape = (result: unknown, provided?: ProvidedConstraints) => unknown;

/** Stands in a path for a key that is data, such as a record's. */
export const ANY_KEY = '*';
export const MAX_FLAWS = 10;

// V8 aborts the process if a regular expression is compiled as the stack runs out, and a source
// map's formatter does just that. So a result that contains itself has to be stopped well before.
export const MAX_DEPTH = 500;

export class TooDeep extends Error {}

export class Misfit extends Error {
  constructor(readonly flaws: Flaw[]) {
    super('The result does not fit its schema');
  }
}

export function misfit(reason: string, path: Step[] = []): Misfit {
  return new Misfit([{ path, reason }]);
}

/** Adds `step` to the paths of a `Misfit` on its way up, so that a result that fits builds none. */
export function within(step: Step, error: unknown): unknown {
  if (error instanceof Misfit) for (const { path } of error.flaws) path.unshift(step);
  return error;
}

/** A line for each flaw. Any other error's message may hold a value, so only its origin is told. */
export function explainMisfit(error: unknown): string[] {
  if (error instanceof Misfit) {
    return error.flaws.map(({ path, reason }) => `${path.join('.') || 'the body'} ${reason}`);
  }
  return [`the body ${reasonForThrow(error)}`];
}

export function reasonForThrow(error: unknown): string {
  const { name = 'value', message = '', stack = '' } = Object(error) as Partial<Error>;
  if (error instanceof TooDeep || String(message).startsWith('Maximum call stack')) {
    return 'contains itself, or is too deep';
  }
  const frames = String(stack).split(String(message) || '\0');
  const origin = /^\s+(at .*)$/m.exec(frames.at(-1) as string)?.[1];
  return `made a getter, a rule or a transform throw (${[name, origin].filter(Boolean).join(' ')})`;
}
