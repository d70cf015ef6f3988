import { STATUS_CODES } from 'node:http';
import { HttpError } from '../../errors/http-error';
import { detailsFromAjv, type AjvError } from '../../validation/ajv-details';
import type { PublicError } from '../../plan/public-error';
import { ValidationFailure } from '../../validation/validation-failure';
import { headersOf } from './error-headers';

interface Foreign {
  status?: unknown;
  statusCode?: unknown;
  message?: unknown;
  code?: unknown;
  expose?: unknown;
  validation?: AjvError[];
  validationContext?: string;
}

/** `statusSoFar` is what had been set on the reply, which is how @fastify/auth says 401. */
export function toPublicError(error: unknown, statusSoFar?: number): PublicError {
  const shown = describe(error, statusSoFar);
  const { status, statusCode } = Object(error) as Foreign;
  const isAboutAnotherServer = status !== undefined && statusCode === undefined;
  const headers = isAboutAnotherServer
    ? undefined
    : headersOf(Object(error) as object, shown.status);
  return headers ? { ...shown, headers } : shown;
}

function describe(error: unknown, statusSoFar: number | undefined): PublicError {
  if (error instanceof HttpError) {
    const { status, message, details } = error;
    if (!(error instanceof ValidationFailure)) return { status, message, details };
    return { status, message, details, validation: error.details };
  }
  // Not `status`: an HTTP client's error has that, and it is about another server's response.
  const { statusCode, message, code, expose } = Object(error) as Foreign;
  const status = [statusCode, statusSoFar].find(isErrorStatus) ?? 500;
  const isFromFastify =
    status === statusCode && status < 500 && typeof code === 'string' && code.startsWith('FST_');
  if ((expose === true || isFromFastify) && typeof message === 'string') return { status, message };
  return {
    status,
    message: STATUS_CODES[status] ?? (status < 500 ? 'Client Error' : 'Server Error'),
  };
}

function isErrorStatus(status: unknown): status is number {
  return Number.isInteger(status) && (status as number) >= 400 && (status as number) < 600;
}

/** Fastify validates the routes that plugins add. Their failures get the same shape as ours. */
export function withOurValidationShape(error: unknown, maxDetails: number): unknown {
  const { code, validation, validationContext } = Object(error) as Foreign;
  if (code !== 'FST_ERR_VALIDATION' || !Array.isArray(validation)) return error;
  return new ValidationFailure(detailsFromAjv(validation, validationContext, maxDetails));
}
