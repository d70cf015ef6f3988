import { REDACTED } from '../redaction';

type Fields = Record<string, unknown>;

// The names that axios, got, undici, fetch and Node give to the parts of a request.
const ADDRESS = ['url', 'uri', 'href', 'baseURL', 'prefixUrl', 'path'];
const HARMLESS = [
  ...ADDRESS,
  'method',
  'origin',
  'protocol',
  'host',
  'hostname',
  'port',
  'timeout',
];
const CONTENT = [
  'params',
  'searchParams',
  'query',
  'qs',
  'search',
  'data',
  'body',
  'json',
  'form',
  'payload',
];
const LOGIN = ['auth', 'username', 'password'];
const STATUS = ['status', 'statusCode', 'statusText', 'statusMessage'];

const HARMLESS_HEADER =
  /^(?:accept(?:-encoding|-language)?|content-(?:type|length|encoding)|host|user-agent|date|server|retry-after|(?:x-)?request-id|x-ratelimit-[a-z]+)$/i;

function hasAny(value: Fields, names: string[]): boolean {
  return names.some((name) => value[name] !== undefined && value[name] !== null);
}

function pick(value: Fields, names: string[]): Fields {
  return Object.fromEntries(
    names.filter((name) => hasAny(value, [name])).map((name) => [name, value[name]]),
  );
}

/** Any header may carry a key, so only the values of well-known ones are shown. */
export function outlineHeaders(headers: object): Fields {
  const entries = headers instanceof Headers ? [...headers] : Object.entries(headers);
  return Object.fromEntries(
    entries.map(([name, value]) => [name, HARMLESS_HEADER.test(name) ? value : REDACTED]),
  );
}

/** If `value` is an HTTP client's request or response, the part of it that is safe to log. */
export function outlineHttp(key: string, value: Fields): Fields | undefined {
  if (hasAny(value, STATUS) && hasAny(value, ['headers', 'config', 'request'])) {
    return pick(value, [...STATUS, 'url', 'headers', 'data', 'body']);
  }
  const isRequest = /^(?:config|options|opts|req|request(?:Options|Config)?)$/.test(key)
    ? hasAny(value, [
        ...ADDRESS.filter((name) => name !== 'path'),
        'method',
        'headers',
        'params',
        'searchParams',
        'auth',
        '_header',
      ])
    : hasAny(value, ADDRESS) && hasAny(value, ['method', 'headers']);
  return isRequest
    ? { ...pick(value, [...HARMLESS, 'headers']), ...hiddenContent(value) }
    : undefined;
}

/** Whether `value` is the `config` or the `response` of a call, taken out of its error. */
export function isPartOfCall(key: string, value: Fields): boolean {
  if (key === 'config') return isCallConfig(value);
  return value.status !== undefined && isCallConfig(value.config);
}

function isCallConfig(value: unknown): boolean {
  const config = Object(value) as Fields;
  return (
    hasAny(config, ['url']) &&
    hasAny(config, ['headers']) &&
    hasAny(config, ['method', 'params', 'data'])
  );
}

/** Some clients put the request's parts on the error itself. */
export function hiddenOnError(error: Fields): Fields {
  return hasAny(error, ['method', 'url']) ? hiddenContent(error) : {};
}

function hiddenContent(request: Fields): Fields {
  const present = [...CONTENT, ...LOGIN].filter((name) => request[name]);
  return Object.fromEntries(present.map((name) => [name, REDACTED]));
}
