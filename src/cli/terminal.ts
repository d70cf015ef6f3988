import { fileURLToPath } from 'node:url';
import { styleText } from 'node:util';
import { displayFile } from '../errors/place';
import { isInside } from '../plan/folders/locate';
import { PACKAGE_ROOT } from './manifest';

type Style = 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'cyan';

const write = process.stdout.write.bind(process.stdout);

/** Colours text for a terminal. Node decides, by the stream, `NO_COLOR` and `FORCE_COLOR`. */
export function paint(
  style: Style,
  text: string,
  stream: NodeJS.WriteStream = process.stdout,
): string {
  return text === '' || process.env.NO_COLOR ? text : styleText(style, text, { stream });
}

export function print(text: string): void {
  write(`${text}\n`);
}

export function printAside(text: string): void {
  process.stderr.write(`${text}\n`);
}

export function printWarning(text: string): void {
  printAside(`${paint('yellow', 'warning:', process.stderr)} ${text}`);
}

/** Sends what the app prints as it loads to standard error, so that our output can be piped. */
export function reserveStdout(): void {
  process.stdout.write = process.stderr.write.bind(process.stderr);
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // The reader, such as `head`, has seen enough.
    if (error.code !== 'EPIPE') throw error;
  });
}

/** Prints a message, never a stack trace. */
export function printFailure(error: unknown): void {
  const message = error instanceof Error ? error.message : String(error);
  const red = (text: string): string => paint('red', text, process.stderr);
  const hasCodes = /^TAG_[A-Z_]+:/m.test(message);
  printAside(hasCodes ? message.replace(/^TAG_[A-Z_]+:/gm, red) : `${red('error:')} ${message}`);
}

const FRAME = /^\s+at (?:async )?(?:[^(/\\]*\((.+):(\d+):\d+\)|(.+):(\d+):\d+)$/gm;

/** The file and line of the user's own code that is nearest to where `error` was thrown. */
export function thrownAt(error: unknown): string | undefined {
  for (const frame of String((Object(error) as Error).stack).matchAll(FRAME)) {
    const name = frame[1] ?? frame[3] ?? '';
    const file = name.startsWith('file:') ? fileURLToPath(name) : name;
    const isOurs = isInside(file, `${PACKAGE_ROOT}/dist`);
    if (isOurs || file.startsWith('node:') || /[\\/]node_modules[\\/]/.test(file)) continue;
    return displayFile(file, Number(frame[2] ?? frame[4]));
  }
  return undefined;
}

/** Ends the process once all that was printed has left it. */
export async function exitWith(code: number): Promise<never> {
  await new Promise((resolve) => write('', resolve));
  await new Promise((resolve) => process.stderr.write('', resolve));
  process.exit(code);
}
