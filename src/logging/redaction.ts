import type { Logger, LoggerOptions } from 'pino';
import { wrapWildcardRedactor } from './pino-internals';

export const REDACTED = '[Redacted]';

const FIELDS = [
  'authorization',
  'proxy-authorization',
  'cookie',
  'set-cookie',
  'x-api-key',
  'password',
];
const PATHS = FIELDS.flatMap((name) => [`["${name}"]`, `*["${name}"]`, `*.*["${name}"]`]);

export function isSecretField(name: string): boolean {
  return FIELDS.includes(name.toLowerCase());
}

/** Our paths, and the user's beside them. */
export function withCredentials(redact: LoggerOptions['redact']): LoggerOptions['redact'] {
  const own = Array.isArray(redact) ? { paths: redact } : redact;
  return { ...own, paths: [...new Set([...PATHS, ...(own?.paths ?? [])])] };
}

/**
 * pino tries each of our twelve wildcard paths on every field, which takes longer than the rest of
 * a request. So it gets only the fields that have one of our names, unless the user has such paths too.
 */
export function spareHarmlessFields(logger: Logger, redact: LoggerOptions['redact']): void {
  const paths = Array.isArray(redact) ? redact : (redact?.paths ?? []);
  if (paths.some((path) => path.includes('*'))) return;
  wrapWildcardRedactor(logger, (redactor) => (value, ...rest) => {
    try {
      if (isHarmless(value, 2)) return JSON.stringify(value);
    } catch {
      // A cycle, a bigint or a getter that throws, for which pino has its own ways.
    }
    return redactor(value, ...rest);
  });
}

function isHarmless(value: unknown, depth: number): boolean {
  if (depth === 0 || typeof value !== 'object' || value === null) return true;
  if ('toJSON' in value) return false;
  for (const name in value) {
    const inner = (value as Record<string, unknown>)[name];
    if (FIELDS.includes(name) || !isHarmless(inner, depth - 1)) return false;
  }
  return true;
}

const SECRET_NAME =
  /token|secret|passw|credential|signature|session|jwt|authorization|api[-_]?key|^(?:key|code|sig|auth|pwd)$/i;

export function isSecretParameter(name: string): boolean {
  return SECRET_NAME.test(name);
}

/** Hides the values of query parameters that are named like credentials. */
export function redactUrl(url: string): string {
  const start = url.indexOf('?') + 1;
  if (start === 0) return url;
  const pairs = url
    .slice(start)
    .split('&')
    .map((pair) => {
      const [name = ''] = new URLSearchParams(pair).keys();
      return isSecretParameter(name) ? `${pair.split('=', 1)[0]}=${REDACTED}` : pair;
    });
  return url.slice(0, start) + pairs.join('&');
}
