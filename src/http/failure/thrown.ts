/** Carries a thrown value through Fastify, which would take anything but an `Error` for a body. */
class Thrown extends Error {
  constructor(readonly value: unknown) {
    const { message } = Object(value) as { message?: unknown };
    super(typeof message === 'string' ? message : 'A value that is not an Error was thrown', {
      cause: value,
    });
  }
}

export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Thrown(thrown);
}

export function asThrown(error: unknown): unknown {
  return error instanceof Thrown ? error.value : error;
}

/** What an interceptor's `next()` rejects with when the client left before a self-sent response ended. */
export class ClientGone extends Error {
  override readonly name = 'ClientGone';

  constructor() {
    super('The client disconnected before the response was complete');
  }
}
