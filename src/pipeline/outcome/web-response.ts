import * as zlib from 'node:zlib';
import type { Draft } from './draft';

// These describe the connection that a fetched response came over, not ours.
const HOP_BY_HOP = [
  'connection',
  'keep-alive',
  'proxy-connection',
  'te',
  'trailer',
  'transfer-encoding',
  'upgrade',
];
const OF_ENCODED_BYTES = [
  'content-encoding',
  'content-length',
  'content-digest',
  'repr-digest',
  'digest',
  'content-md5',
];

/** By its tag, because a test sandbox or a polyfill has a class of its own. */
export function isWebResponse(value: unknown): value is Response {
  return (value as Record<symbol, unknown> | null | undefined)?.[Symbol.toStringTag] === 'Response';
}

export function applyWebResponse(response: Response, draft: Draft): void {
  if (response.bodyUsed) {
    throw new TypeError(
      "This Response's body has been read. Make a new Response for each request.",
    );
  }
  const dropped = [
    ...HOP_BY_HOP,
    ...(response.type === 'default' ? [] : namesIn(response, 'connection')),
    ...(wasDecoded(response) ? OF_ENCODED_BYTES : []),
  ];

  draft.setStatus(response.status);
  for (const [name, value] of response.headers) {
    if (!dropped.includes(name)) draft.addHeaders({ [name]: value });
  }
  draft.setBody(response.body ?? undefined);
}

/** fetch() decodes a body if it knows every one of its codings, and leaves the headers as they were. */
function wasDecoded(response: Response): boolean {
  const codings = response.type === 'default' ? [] : namesIn(response, 'content-encoding');
  return codings.length > 0 && codings.every(isKnownToFetch);
}

function isKnownToFetch(coding: string): boolean {
  if (coding !== 'zstd') return ['gzip', 'x-gzip', 'deflate', 'br'].includes(coding);
  // Node 22 has zstd in zlib, but not in its fetch().
  const [major = 0, minor = 0] = (process.versions.undici ?? '').split('.').map(Number);
  return 'createZstdDecompress' in zlib && (major > 7 || (major === 7 && minor >= 11));
}

function namesIn({ headers }: Response, name: string): string[] {
  return (
    headers
      .get(name)
      ?.toLowerCase()
      .split(',')
      .map((member) => member.trim()) ?? []
  );
}
