import type { FastifyInstance } from 'fastify';
import type * as GraphQLJs from 'graphql';
import type { GraphQLError } from 'graphql';
import type mercurius from 'mercurius';
import type { MercuriusContext, MercuriusError, MercuriusOptions } from 'mercurius';
import { loadPeer, toPublicError } from '../seam';
import { propsIn } from './context';

type Formatter = NonNullable<MercuriusOptions['errorFormatter']>;

export const loadMercurius = (): typeof mercurius => loadPeer('GraphQL', 'mercurius');
export const loadGraphQL = (): typeof GraphQLJs => loadPeer('GraphQL', 'graphql');

/** Gives `format` the errors as a client may see them. */
export function hidingErrors(format: Formatter = loadMercurius().defaultErrorFormatter): Formatter {
  return (execution, context) => {
    const errors = execution.errors.map((error) => forClient(error, context));
    return format({ ...execution, errors }, context);
  };
}

/** An error that was not written for the client is logged, and replaced as a handler's would be. */
export function forClient(error: GraphQLError, context: MercuriusContext): GraphQLError {
  const cause = error.originalError;
  const isDeliberate = cause ? isGraphQLFailure(cause) : error.path === undefined;
  if (isDeliberate && !quotesResult(error)) return error;

  const { status, message, details } = toPublicError(cause);
  const { nodes, path, locations } = error;
  if (status >= 500) {
    const log = propsIn(context)?.log ?? context.app.log;
    log.error({ err: cause?.stack ? cause : error, path }, error.message.split('\n', 1)[0]);
  }
  const extensions = { status, ...(details !== undefined && { details }) };
  // With no data to send, mercurius answers with this status.
  const statusCode = status === 500 ? undefined : status;
  const originalError = Object.assign(new Error(message, { cause }), { statusCode });
  const { GraphQLError } = loadGraphQL();
  const shown = new GraphQLError(message, { nodes, path, extensions, originalError });
  return Object.assign(shown, { locations });
}

/** Whether the error is of a kind that exists to be sent to a GraphQL client. */
function isGraphQLFailure(error: unknown): boolean {
  const { code, statusCode } = Object(error) as { code?: unknown; statusCode?: number };
  return (
    error instanceof loadGraphQL().GraphQLError ||
    error instanceof loadMercurius().ErrorWithProps ||
    (String(code).startsWith('MER_ERR_') && statusCode !== 500)
  );
}

const UNFIT_RESULT =
  /^(?:(?:Enum )?\S+ cannot represent |Expected (?:Iterable|value of type)|Abstract type )/;

/** When a resolver returns the wrong type, graphql-js prints the value in its own error. */
function quotesResult({ path, message }: GraphQLError): boolean {
  return path !== undefined && UNFIT_RESULT.test(message);
}

/**
 * Takes the place of mercurius's error handler, which would also take a guard's refusal, call the
 * `context` function for the stranger, and answer 200.
 */
export function handleErrors(
  fastify: FastifyInstance,
  { errorHandler = true }: Pick<MercuriusOptions, 'errorHandler'>,
  format: Formatter,
): void {
  if (errorHandler === false) return;
  fastify.setErrorHandler((error: MercuriusError, request, reply) => {
    if (!isGraphQLFailure(error)) throw error;
    if (errorHandler !== true) return errorHandler(error, request, reply);
    const errors = [loadGraphQL().locatedError(error, undefined)];
    const context = { app: fastify, reply } as MercuriusContext;
    const { statusCode, response } = format({ errors }, context);
    return void reply.code(statusCode).send(response);
  });
}
