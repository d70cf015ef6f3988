import { validateHeaderName, validateHeaderValue } from 'node:http';
import type { FastifyReply } from 'fastify';
import { addToList, isListHeader } from '../../pipeline/outcome/list-headers';
import { isPlainObject } from '../../pipeline/props';

/** What `reply.header(name, value)` is to store. Fastify itself adds up only cookies. */
export function summed(reply: FastifyReply, name: string, value: unknown): unknown {
  const key = name.toLowerCase();
  if (!isListHeader(key) || key === 'set-cookie') return value;
  const earlier = reply.getHeader(key);
  return earlier === undefined ? value : addToList(key, earlier, value);
}

/** Fastify would write its own value of a list over one that was set on `reply.raw`. */
export function gatherRawLists(reply: FastifyReply): void {
  const { raw } = reply;
  for (const name of raw.getHeaderNames()) {
    if (!isListHeader(name) || raw.headersSent) continue;
    const sum = addToList(name, raw.getHeader(name), reply.getHeader(name));
    reply.removeHeader(name).header(name, Array.isArray(sum) ? [...new Set(sum)] : sum);
  }
}

export function isValidHeader(name: string, value: unknown): boolean {
  try {
    validateHeaderName(name);
    for (const line of [value].flat()) validateHeaderValue(name, line as string);
    return true;
  } catch {
    return false;
  }
}

const OF_THE_BODY =
  /^(?:content-(?:type|length|encoding|disposition|range|location|digest|md5)|(?:repr-)?digest|etag|last-modified|transfer-encoding)$/;
const OF_CACHING = /^(?:(?:.+-)?cache-control|surrogate-control|expires|x-accel-expires|age)$/;
const LETS_CACHE = /\b(?:public|immutable|stale-|(?:max-age|s-maxage)="?0*[1-9])/i;

/** Whether the header lets a cache keep the response. One that forbids it suits an error too. */
function allowsCaching(name: string, value: unknown): boolean {
  if (!OF_CACHING.test(name)) return false;
  const text = String(value);
  if (name.endsWith('-control')) return LETS_CACHE.test(text) && !/\bno-store\b/i.test(text);
  return text !== '0' && text !== '-1';
}

/** Whether the header was about a response that failed, and would mislabel what takes its place. */
export function isStale(name: string, value: unknown): boolean {
  return !isValidHeader(name, value) || OF_THE_BODY.test(name) || allowsCaching(name, value);
}

/** Whether a header that was set on `reply` was meant for a success, given that a 5xx is returned. */
export function wasForSuccess(name: string, value: unknown, body: unknown): boolean {
  // Other bodies, such as an error page, may be just what the headers describe.
  const describesAnother = isPlainObject(body) && name !== 'content-type' && OF_THE_BODY.test(name);
  return describesAnother || allowsCaching(name, value);
}

export function dropHeaders(
  reply: FastifyReply,
  isUnwanted: (name: string, value: unknown) => boolean,
): void {
  for (const [name, value] of Object.entries(reply.getHeaders())) {
    if (isUnwanted(name, value)) reply.removeHeader(name);
  }
}
