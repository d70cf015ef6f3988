import type { FastifyInstance, FastifyRequest } from 'fastify';
import { HttpError } from '../../../errors/http-error';
import { decodeText, declaredCharset } from './charset';
import { inflateBody } from './content-encoding';
import { parseForm } from './form';
import { createJsonParser } from './json';
import { MEDIA_TYPES, parsedByCatchAll } from './plugin-parsers';
import { isRecorded } from './raw-body';
import { wasDecodedByHook } from './wire';

export interface BodyLimits {
  maxJsonDepth: number;
}

type BodyReader = (bytes: Buffer, contentType: string | undefined) => unknown;
type Done = (error: Error | null, body?: unknown) => void;

/**
 * Replaces Fastify's parsers. Ours are matched by pattern, which leaves every media type's own
 * name free for a plugin to claim, and Fastify prefers a name to a pattern.
 */
export function installBodyParsers(fastify: FastifyInstance, limits: BodyLimits): void {
  const parseJson = createJsonParser(limits.maxJsonDepth, {
    protoAction: fastify.initialConfig.onProtoPoisoning,
    constructorAction: fastify.initialConfig.onConstructorPoisoning,
  });
  const add = (type: RegExp | string, read: BodyReader): void => {
    const isOursAlone = type === MEDIA_TYPES.form || type === MEDIA_TYPES.otherJson;
    fastify.addContentTypeParser(type, { parseAs: 'buffer' }, (request, bytes: Buffer, done) => {
      if (!isOursAlone || !parsedByCatchAll(request, bytes, done))
        parseBody(request, bytes, read, done);
    });
  };

  fastify.removeContentTypeParser(['application/json', 'text/plain']);
  add('*', refuseMediaType);
  add(MEDIA_TYPES.text, (bytes, type) => decodeText(bytes, declaredCharset(type)) || undefined);
  add(MEDIA_TYPES.form, (bytes, type) => parseForm(bytes, declaredCharset(type)));
  for (const json of [MEDIA_TYPES.otherJson, MEDIA_TYPES.json])
    add(json, (bytes, type) => parseJson(decodeText(bytes, declaredCharset(type))));
}

function parseBody(request: FastifyRequest, bytes: Buffer, read: BodyReader, done: Done): void {
  if (bytes.length === 0 || request.is404) return done(null, undefined);
  // A route that asks for the bytes can read any media type.
  if (read === refuseMediaType && isRecorded(request)) return done(null, undefined);

  const { headers } = request;
  const encoding = headers['content-encoding'];
  if (encoding === undefined || wasDecodedByHook(request, bytes)) {
    return finish(bytes, headers['content-type'], read, done);
  }
  inflateBody(bytes, encoding, request.routeOptions.bodyLimit).then(
    (inflated) => finish(inflated, headers['content-type'], read, done),
    done,
  );
}

function finish(bytes: Buffer, type: string | undefined, read: BodyReader, done: Done): void {
  let body: unknown;
  try {
    body = bytes.length === 0 ? undefined : read(bytes, type);
  } catch (error) {
    return done(error as Error);
  }
  done(null, body);
}

function refuseMediaType(_bytes: Buffer, contentType: string | undefined): never {
  const cause = contentType
    ? `Unsupported media type "${contentType.split(';', 1)[0]}"`
    : 'The body has no Content-Type';
  throw new HttpError(
    415,
    `${cause}. Send application/json, application/x-www-form-urlencoded or text/plain.`,
  );
}
