import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { responseOn } from './node-internals';

type Refusal = [status: number, message: string];

const BAD_URL: Refusal = [400, 'The URL is malformed'];

const REFUSALS: Partial<Record<string, Refusal>> = {
  ERR_HTTP_REQUEST_TIMEOUT: [408, 'The request did not arrive in time'],
  HPE_HEADER_OVERFLOW: [431, 'The URL and headers are too large'],
  HPE_CHUNK_EXTENSIONS_OVERFLOW: [413, 'The chunk extensions are too large'],
  HPE_INVALID_URL: BAD_URL,
};

/** Answers what Node could not read as a request, and so never reached Fastify's routing. */
export function answerClientError(
  this: FastifyInstance,
  error: Error & { code?: string; reason?: string },
  socket: Socket,
): void {
  if (error.code === 'ECONNRESET' || socket.destroyed) return;
  // The parser's reasons are fixed texts. The error itself holds the raw bytes, credentials and all.
  const [status, message] = REFUSALS[error.code ?? ''] ?? [
    400,
    `The request is not valid HTTP${error.reason ? `: ${error.reason}` : ''}`,
  ];
  this.log.info({ statusCode: status, remoteAddress: socket.remoteAddress }, message);
  // Written into a response that has begun, it would pass for part of that body.
  if (socket.writable && !responseOn(socket)?.headersSent) socket.write(toHttp(status, message));
  socket.destroy();
}

function toHttp(status: number, error: string): string {
  const body = JSON.stringify({ error });
  return [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    'Connection: close',
    'Content-Type: application/json; charset=utf-8',
    `Content-Length: ${Buffer.byteLength(body)}`,
    '',
    body,
  ].join('\r\n');
}
