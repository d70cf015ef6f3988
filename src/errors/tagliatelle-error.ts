import { shareAcrossCopies } from './brand';
import type { ErrorCode } from './codes';
import { reportOf, type Fault, type FaultReport } from './fault';

const sources = new WeakMap<object, readonly Fault[]>();

/**
 * A mistake in the app's wiring. The message lists every fault that was found. The other fields
 * describe the first one, and `faults` has them for each.
 */
export class TagliatelleError extends Error {
  override readonly name: string = 'TagliatelleError';
  readonly code: ErrorCode;
  /** The tags from the root to the fault: `Server > DB(main) > Provider(users)`. */
  readonly path: string | undefined;
  readonly file: string | undefined;
  readonly line: number | undefined;
  declare readonly fix: string;
  declare readonly faults: readonly FaultReport[];

  /** Only the framework makes these. */
  constructor(found: never);
  /** @internal */
  constructor(found: Fault | readonly Fault[]);
  constructor(found: Fault | readonly Fault[]) {
    const faults = [found].flat();
    const reports = faults.map(reportOf);
    const first = reports[0] as FaultReport;
    const messages = reports.map((report) => report.message);
    if (reports.length > 1) messages.unshift(`The app has ${reports.length} faults.`);
    super(messages.join('\n\n'), first.cause === undefined ? undefined : { cause: first.cause });
    this.code = first.code;
    this.path = first.path;
    this.file = first.file;
    this.line = first.line;
    // Not enumerable, or printing the error would say everything twice.
    Object.defineProperties(this, { fix: { value: first.fix }, faults: { value: reports } });
    sources.set(this, faults);
  }
}

shareAcrossCopies(TagliatelleError, 'TagliatelleError');

/** The faults behind something thrown: its own if it is ours, else `fallback` with it as the cause. */
export function faultsOf(thrown: unknown, fallback: Fault): Fault[] {
  const own = thrown instanceof TagliatelleError ? sources.get(thrown) : undefined;
  if (!own) return [{ ...fallback, cause: thrown }];
  return own.map((fault) => ({ place: fallback.place, file: fallback.file, ...fault }));
}
