import { STATUS_CODES } from 'node:http';
import { HttpError } from '../../errors/http-error';
import { detailsFromAjv, type AjvError } from '../../validation/ajv-details';

/** What a client may know of an error. */
export interface PublicError {
  status: number;
  body: { error: string; details?: unknown };
  headers?: object;
}

interface Foreign {
  statusCode?: unknown;
  message?: unknown;
  code?: unknown;
  expose?: unknown;
  headers?: object;
  validation?: AjvError[];
  validationContext?: string;
}

export const INTERNAL_ERROR: PublicError = {
  status: 500,
  body: { error: 'Internal Server Error' },
};

export function toPublicError(error: unknown): PublicError {
  if (error instanceof HttpError) {
    return { status: error.status, body: { error: error.message, details: error.details } };
  }
  // Not `status`: an HTTP client's error has that, and it is about another server's response.
  const { statusCode, message, code, expose, headers } = Object(error) as Foreign;
  const status = Number.isInteger(statusCode) ? (statusCode as number) : 500;
  const isClientError = status >= 400 && status < 500;
  const isFromFastify = isClientError && typeof code === 'string' && code.startsWith('FST_');

  if ((expose === true || isFromFastify) && typeof message === 'string') {
    return {
      status: status >= 400 && status < 600 ? status : 500,
      body: { error: message },
      headers,
    };
  }
  if (!isClientError) return INTERNAL_ERROR;
  return { status, body: { error: STATUS_CODES[status] ?? 'Client Error' } };
}

/** Fastify validates the routes that plugins add. Their failures get the same shape as ours. */
export function withOurValidationShape(error: unknown, maxDetails: number): unknown {
  const { code, validation, validationContext } = Object(error) as Foreign;
  if (code !== 'FST_ERR_VALIDATION' || !Array.isArray(validation)) return error;
  const details = detailsFromAjv(validation, validationContext, maxDetails);
  return new HttpError(400, 'Validation failed', details);
}
