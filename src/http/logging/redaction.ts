import type { LoggerOptions } from 'pino';

const HEADERS = ['authorization', 'proxy-authorization', 'cookie', 'set-cookie', 'x-api-key'];
const PATHS = [
  ...[...HEADERS, 'password'].flatMap((name) => [`["${name}"]`, `*["${name}"]`]),
  ...[...HEADERS, 'password'].map((name) => `*.*["${name}"]`),
];

/** Our paths, and the user's beside them. */
export function withCredentials(redact: LoggerOptions['redact']): LoggerOptions['redact'] {
  const own = Array.isArray(redact) ? { paths: redact } : redact;
  return { ...own, paths: [...new Set([...PATHS, ...(own?.paths ?? [])])] };
}

const SECRET_NAME =
  /token|secret|passw|credential|signature|session|jwt|authorization|api[-_]?key|^(?:key|code|sig|auth|pwd)$/i;

/** Hides the values of query parameters that are named like credentials. */
export function redactUrl(url: string): string {
  const start = url.indexOf('?') + 1;
  if (start === 0) return url;
  const pairs = url
    .slice(start)
    .split('&')
    .map((pair) => {
      const [name = ''] = new URLSearchParams(pair).keys();
      return SECRET_NAME.test(name) ? `${pair.split('=', 1)[0]}=[Redacted]` : pair;
    });
  return url.slice(0, start) + pairs.join('&');
}
