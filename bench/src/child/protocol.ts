export const LOOPBACK = '127.0.0.1';

/** Microseconds on the monotonic clock, which processes and CPU profiles share. */
export const now = (): number => Number(process.hrtime.bigint() / 1000n);

export interface Span {
  from: number;
  to: number;
}

/** A module of `servers/`, and the argument for its `build`. */
export interface ServerId {
  module: string;
  variant?: string;
}

/** What the harness can ask of a child process. */
export interface Commands {
  serve(server: ServerId): Promise<{ port: number; imports: Span; start: Span }>;
  /** Runs a module's `runTest` several times, and checks each answer. */
  test(job: { module: string; times: number }): Promise<{ imports: Span; runs: Span[] }>;
  cpuSeconds(): number;
  /** Bytes in use after forced collections. */
  heapUsed(): Promise<number>;
  counts(): Record<string, number>;
  /** The folders from which a CommonJS package has been loaded. */
  copiesOf(name: string): string[];
}

export type Answer = { value: unknown } | { error: string };
