import type { LoggerOptions } from 'pino';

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
