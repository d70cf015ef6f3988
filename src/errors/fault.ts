import type { ErrorCode } from './codes';
import { displayFile, locationOf, pathOf, type Place } from './place';

/** One mistake, as plain data. Checks collect these, so that a user sees them all at once. */
export interface Fault {
  code: ErrorCode;
  /** What is wrong, in a sentence. */
  summary: string;
  details?: string[];
  /** What to do about it. */
  fix: string;
  place?: Place;
  /** The file at fault, when that is not where the place's tag was written. */
  file?: string;
  /** The prop whose value breaks a rule. Empty for a prop that the tag does not have. */
  prop?: string;
  cause?: unknown;
}

export interface FaultReport {
  code: ErrorCode;
  message: string;
  path: string | undefined;
  file: string | undefined;
  line: number | undefined;
  fix: string;
  cause: unknown;
}

export function reportOf(fault: Fault): FaultReport {
  const { code, summary, details = [], fix, place, cause } = fault;
  const location = fault.file ? { file: fault.file, line: undefined } : locationOf(place);
  const path = place && pathOf(place);
  const context = [
    ...details,
    ...(cause === undefined ? [] : `Cause: ${messageOf(cause)}`.split('\n')),
    ...(path ? [`at ${path}`] : []),
    ...(location ? [`in ${displayFile(location.file, location.line)}`] : []),
  ];
  const message = [`${code}: ${summary}`, ...context.map((line) => `  ${line}`), fix].join('\n');
  return { code, message, path, file: location?.file, line: location?.line, fix, cause };
}

function messageOf(cause: unknown): string {
  const { message, errors } = Object(cause) as { message?: unknown; errors?: unknown };
  if (typeof message === 'string' && message !== '') return message;
  // A refused connection to `localhost` is an AggregateError with no message of its own.
  if (Array.isArray(errors) && errors.length > 0) return errors.map(messageOf).join('\n');
  return typeof cause === 'object' && message === undefined ? 'It gave no message.' : String(cause);
}
