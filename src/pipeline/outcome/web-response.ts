import type { Draft } from './draft';

// These describe the connection that a fetched response came over, not ours.
const HOP_BY_HOP = ['connection', 'keep-alive', 'te', 'transfer-encoding', 'upgrade'];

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
  // fetch() has already decoded the body that its headers still describe.
  const wasDecoded = response.type !== 'default' && response.headers.has('content-encoding');
  const dropped = wasDecoded ? [...HOP_BY_HOP, 'content-encoding', 'content-length'] : HOP_BY_HOP;

  draft.setStatus(response.status);
  for (const [name, value] of response.headers) {
    if (!dropped.includes(name)) draft.addHeaders({ [name]: value });
  }
  draft.setBody(response.body ?? undefined);
}
