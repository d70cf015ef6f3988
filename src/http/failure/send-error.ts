import type { FastifyReply } from 'fastify';
import { isThenable } from '../../container/thenable';
import type { PublicError } from '../../plan/public-error';
import { DEFAULTS } from '../../plan/server-options';
import { exchangeIn, type Exchange } from '../exchange';
import { isMarkup, toDraft } from '../../pipeline/outcome/render';
import { adopt } from '../../pipeline/outcome/adopt';
import { dropHeaders, isStale } from '../response/headers';
import { sendDraft } from '../response/send';
import { logRefusal } from './log-refusal';
import { toPublicError, withOurValidationShape } from './public-error';
import { asError, asThrown } from './thrown';

const JSON_TYPE = 'application/json; charset=utf-8';

/** Answers with an error, after giving `Server`'s `onError` its say. */
export function sendError(exchange: Exchange, thrown: unknown): void {
  const { server } = exchange.track.runtime.plan;
  const maxDetails = server.maxValidationDetails ?? DEFAULTS.maxValidationDetails;
  const error = withOurValidationShape(asThrown(thrown), maxDetails);
  const usual = toPublicError(error, exchange.outlet.statusSetFor(asThrown(thrown)));
  exchange.outlet.enterErrorHandler();
  exchange.probe?.failed(error);

  if (exchange.reply.sent || exchange.reply.raw.headersSent) return abort(exchange.reply, error);
  resetReply(exchange.reply, usual.status);
  if (!server.onError) return sendPublic(exchange.reply, usual, error);
  exchange.hold();
  void askOnError(exchange, error, usual).finally(() => exchange.release());
}

async function askOnError(
  { track, request, reply, outlet }: Exchange,
  error: unknown,
  usual: PublicError,
): Promise<void> {
  try {
    const isObject = typeof error === 'object' && error !== null;
    const given = isObject ? (error as Error) : asError(error);
    const result = await adopt(track.runtime.plan.server.onError?.(given, request, { ...usual }));
    if (result === undefined || result === null || result === false || result === given) {
      return sendPublic(reply, usual, error);
    }
    const draft = await toDraft(result, outlet);
    if (isMarkup(result) && !draft.isResponse) return sendPublic(reply, usual, error);
    // An error never turns into a success by leaving its status out.
    draft.status ??= usual.status;
    if (draft.status >= 500) logFailure(reply, error);
    else if (usual.status < 500) logRefusal(reply, error);
    if (usual.headers && draft.status === usual.status) reply.headers(usual.headers);
    outlet.announceError();
    const pending = sendDraft(draft, reply);
    if (pending !== reply && isThenable(pending)) await pending;
  } catch (thrown) {
    const failure = asThrown(thrown);
    const shown = failure === error ? usual : toPublicError(failure);
    if (failure !== error && usual.status >= 500 && shown.status >= 500) logFailure(reply, error);
    if (reply.sent || reply.raw.headersSent) return abort(reply, failure);
    resetReply(reply, shown.status);
    sendPublic(reply, shown, failure);
  }
}

function sendPublic(
  reply: FastifyReply,
  { status, message, details, headers }: PublicError,
  error: unknown,
): void {
  if (status >= 500) logFailure(reply, error);
  else logRefusal(reply, error);
  try {
    // As text, so that a route's response schema cannot reshape it.
    const text = JSON.stringify({ error: message, details });
    if (headers) reply.headers(headers);
    exchangeIn(reply.request)?.outlet.announceError();
    reply.code(status).type(JSON_TYPE).send(text);
  } catch (failure) {
    abort(reply, failure);
  }
}

/** The last resort, when a response cannot go through Fastify's hooks or has already begun. */
export function abort(reply: FastifyReply, error: unknown): void {
  const { raw } = reply;
  logFailure(reply, error);
  if (reply.sent) return;
  if (raw.headersSent) return void raw.destroy();
  resetReply(reply, 500);
  const headers = { ...reply.getHeaders(), 'content-type': JSON_TYPE };
  raw.writeHead(500, headers as Record<string, string>).end('{"error":"Internal Server Error"}');
}

export function logFailure(reply: FastifyReply, thrown: unknown): void {
  // A limiter reports its store's outage itself, rather than once for each request.
  if ((Object(thrown) as { isLogged?: unknown }).isLogged === true) return;
  const { message } = asError(thrown);
  const err = (Object(thrown) as Error).stack === undefined ? asError(thrown) : thrown;
  reply.log.error({ err, req: reply.request }, String(message).split('\n', 1)[0]);
}

function resetReply(reply: FastifyReply, status: number): void {
  // Node keeps the status text of a head that it refused to write.
  if (reply.request.raw.httpVersionMajor === 1) reply.raw.statusMessage = '';
  dropHeaders(
    reply,
    (name, value) => isStale(name, value) || (status >= 500 && name === 'location'),
  );
}
