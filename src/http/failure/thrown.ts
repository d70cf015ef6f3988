const FIELDS = ['message', 'stack', 'code', 'status', 'statusCode', 'expose', 'headers', 'details'];

/** Carries a thrown value through Fastify, which would take anything but an `Error` for a body. */
class Thrown extends Error {
  constructor(readonly value: unknown) {
    const { message } = Object(value) as { message?: unknown };
    super(typeof message === 'string' ? message : 'A value that is not an Error was thrown', {
      cause: value,
    });
  }
}

/** `thrown`, or a stand-in if merely looking at it throws, as a getter or a revoked proxy may. */
export function readable(thrown: unknown): unknown {
  try {
    const fields = Object(thrown) as Record<string, unknown>;
    for (const name of FIELDS) void fields[name];
    void [thrown instanceof Error, String(fields.message), { ...(fields.headers as object) }];
    return thrown;
  } catch {
    return new Error(`A value was thrown that cannot be read: ${messageIn(thrown)}`);
  }
}

function messageIn(thrown: unknown): string {
  try {
    return String((thrown as Error).message);
  } catch {
    return 'nor can its message';
  }
}

export function asError(given: unknown): Error {
  const thrown = readable(given);
  return thrown instanceof Error ? thrown : new Thrown(thrown);
}

export function asThrown(given: unknown): unknown {
  const error = readable(given);
  return error instanceof Thrown ? error.value : error;
}

/** What an interceptor's `next()` rejects with when the client left before a self-sent response ended. */
export class ClientGone extends Error {
  override readonly name = 'ClientGone';

  constructor() {
    super('The client disconnected before the response was complete');
  }
}
