// Node has no public way to do this. test/logging/socket-internals.test.ts pins it.

/** Makes a write to a socket or a pipe fail rather than wait. Says whether it could. */
export function stopBlocking(stream: object): boolean {
  const { _handle: handle } = stream as { _handle?: { setBlocking?(blocks: boolean): number } };
  return handle?.setBlocking?.(false) === 0;
}
