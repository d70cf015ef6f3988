import type { LoggerOptions } from 'pino';
import type PinoPretty from 'pino-pretty';

// Control characters, line separators, and the marks that reverse the direction of text.
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** An entry may quote a client, whose text must not start another entry or steer the terminal. */
function escapeText(text: string): string {
  return text.replace(UNSAFE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** A stack keeps its lines. Those that continue the error's message are marked as such. */
function escapeStack(stack: string): string {
  const lines = stack.split('\n').map(escapeText);
  return lines.map((line, at) => (at === 0 || /^ +at /.test(line) ? line : `| ${line}`)).join('\n');
}

function escapeValue(key: string, value: unknown): unknown {
  if (typeof value === 'string') return key === 'stack' ? escapeStack(value) : escapeText(value);
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, kept]) => [escapeText(name), kept]));
}

/** Gives the function that rewrites a line for a person at a terminal. */
export function prettyFormat({
  messageKey = 'msg',
  customLevels,
}: LoggerOptions): (line: string) => string {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- only a terminal needs it
  const { prettyFactory } = require('pino-pretty') as typeof PinoPretty;
  const format = prettyFactory({
    messageKey,
    customLevels,
    useOnlyCustomProps: false,
    ignore: 'pid,hostname',
    singleLine: true,
    translateTime: 'SYS:HH:MM:ss.l',
  });
  return (line) => {
    try {
      return format(JSON.parse(line, escapeValue));
    } catch {
      // Logged data can put anything in the fields that pino-pretty takes for its own.
      return `${escapeText(line.trimEnd())}\n`;
    }
  };
}
