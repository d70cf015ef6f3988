import { STATUS_CODES } from 'node:http';
import { shareAcrossCopies } from './brand';

/** A response that has not been sent yet, as an interceptor sees it. Header names are lower case. */
export interface InterceptedResponse {
  status: number;
  headers: Record<string, string | number | string[]>;
  body: unknown;
}

/** Throw one to answer with `status` and `{ "error": message, "details": details }`. */
export class HttpError extends Error {
  override readonly name: string = 'HttpError';
  readonly status: number;
  /** The same as `status`, under the name that Fastify and its plugins read. */
  readonly statusCode: number;
  readonly details: unknown;
  /** Set when an interceptor's `next()` rejects because the response beneath has an error status. */
  response?: InterceptedResponse;

  constructor(status: number, message?: string, details?: unknown) {
    super(message ?? STATUS_CODES[status] ?? 'Error');
    if (!Number.isInteger(status) || status < 400 || status > 599) {
      throw new RangeError(`An HttpError needs a status from 400 to 599, but got ${status}.`);
    }
    this.status = status;
    this.statusCode = status;
    this.details = details;
  }
}

shareAcrossCopies(HttpError, 'HttpError');
