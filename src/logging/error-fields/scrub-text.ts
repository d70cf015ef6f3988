import { REDACTED } from '../redaction';

// Each pattern starts at a fixed mark and cannot run past the next, so a client's text costs little.
const USER_INFO = /:\/\/[^\s/?#"]*@/g;
const QUERY = /[?#][^\s?#="]*=[^\s"]*/g;
const CLOSING = /[)'>,.:;]{1,3}$/;

/**
 * Hides the password and every query value of the URLs in an error's text. Another server may call
 * its key anything, so the names cannot be relied on.
 */
export function scrubText(text: string): string {
  return text.replace(USER_INFO, `://${REDACTED}@`).replace(QUERY, (query) => {
    const closing = CLOSING.exec(query)?.[0] ?? '';
    return query.replace(/=[^&]*/g, `=${REDACTED}`) + closing;
  });
}

/** A module's URL may have a query too, and the position after it has to stay. */
export function scrubStack(stack: string): string {
  const lines = stack.split('\n');
  return lines.map((line) => (/^ +at .*:\d+\)?$/.test(line) ? line : scrubText(line))).join('\n');
}
