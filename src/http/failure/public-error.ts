import { STATUS_CODES } from 'node:http';
import { HttpError } from '../../errors/http-error';
import { detailsFromAjv, type AjvError } from '../../validation/ajv-details';
import type { PublicError } from '../../plan/public-error';
import { ValidationFailure } from '../../validation/validation-failure';

interface Foreign {
  statusCode?: unknown;
  message?: unknown;
  code?: unknown;
  expose?: unknown;
  headers?: object;
  validation?: AjvError[];
  validationContext?: string;
}

export function toPublicError(error: unknown): PublicError {
  if (error instanceof HttpError) {
    const { status, message, details } = error;
    if (!(error instanceof ValidationFailure)) return { status, message, details };
    return { status, message, details, validation: error.details };
  }
  // Not `status`: an HTTP client's error has that, and it is about another server's response.
  const { statusCode, message, code, expose, headers } = Object(error) as Foreign;
  const given = Number.isInteger(statusCode) ? (statusCode as number) : 500;
  const isClientError = given >= 400 && given < 500;
  const isFromFastify = isClientError && typeof code === 'string' && code.startsWith('FST_');

  if ((expose === true || isFromFastify) && typeof message === 'string') {
    return { status: given >= 400 && given < 600 ? given : 500, message, headers };
  }
  const status = isClientError ? given : 500;
  return { status, message: STATUS_CODES[status] ?? 'Client Error' };
}

/** Fastify validates the routes that plugins add. Their failures get the same shape as ours. */
export function withOurValidationShape(error: unknown, maxDetails: number): unknown {
  const { code, validation, validationContext } = Object(error) as Foreign;
  if (code !== 'FST_ERR_VALIDATION' || !Array.isArray(validation)) return error;
  return new ValidationFailure(detailsFromAjv(validation, validationContext, maxDetails));
}
