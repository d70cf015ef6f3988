import type { DestinationStream } from 'pino';
import type PinoPretty from 'pino-pretty';

// eslint-disable-next-line no-control-regex -- these are what it has to find
const CONTROL = /[\u0000-\u001f\u007f-\u009f\u2028\u2029]/g;

/** A message may quote a client, whose line break must not look like the start of another entry. */
function escapeControls(text: string): string {
  return text.replace(CONTROL, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Writes log lines for a person at a terminal. */
export function prettyStream(messageKey = 'msg'): DestinationStream {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- only a terminal needs it
  const pretty = require('pino-pretty') as typeof PinoPretty;
  return pretty({
    sync: true,
    messageKey,
    ignore: 'pid,hostname',
    singleLine: true,
    translateTime: 'SYS:HH:MM:ss.l',
    messageFormat: (entry) => escapeControls(String(entry[messageKey] ?? '')),
  });
}
