import path from 'node:path';
import { fileURLToPath } from 'node:url';

export interface SourceLocation {
  file: string;
  line?: number;
}

/** Where an element was written. A stack is only formatted when an error has to name the place. */
export type Origin = SourceLocation | { stack?: string };

/** Records the code that called `factory`. */
export function captureOrigin(factory: (...args: never[]) => unknown): Origin {
  const origin = {};
  const limit = Error.stackTraceLimit;
  // Reflect.set does not throw where the built-ins are frozen.
  Reflect.set(Error, 'stackTraceLimit', 1);
  Error.captureStackTrace(origin, factory);
  Reflect.set(Error, 'stackTraceLimit', limit);
  return origin;
}

const FRAME = /^\s+at (?:[^(/\\]*\((.+):(\d+):\d+\)|(.+):(\d+):\d+)$/m;

export function locate(origin: Origin | undefined): SourceLocation | undefined {
  if (!origin || 'file' in origin) return origin;
  const frame = FRAME.exec(String(origin.stack));
  if (!frame) return undefined;
  const name = frame[1] ?? frame[3] ?? '';
  const file = name.startsWith('file:') ? fileURLToPath(name) : name;
  return path.isAbsolute(file) ? { file, line: Number(frame[2] ?? frame[4]) } : undefined;
}
