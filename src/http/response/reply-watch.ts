import type { FastifyReply } from 'fastify';
import { exchangeIn } from '../exchange';
import { summed } from './headers';
import { whenEnded } from './response-end';
import { safeSend } from './safe-send';

type Method = (this: FastifyReply, ...args: unknown[]) => unknown;

/** Fastify's and its plugins' ways to begin a response. The last three only call `send` later. */
const SENDERS = ['send', 'callNotFound', 'view', 'sendFile', 'download'];

/** On a watched prototype, its own class. A child context's class inherits another's. */
const WATCHED = Symbol('watched');
/** Our own `send`, which notes the answer by itself. */
const CONVERTS = Symbol('converts');

/**
 * Makes a reply tell its exchange the moment someone begins a response, so that a guard which
 * sends its own refusal always halts. Each Fastify context has its own class of reply, so this
 * happens once for each, and touches no other app.
 */
export function watchReply(reply: FastifyReply): void {
  if ((reply as { [WATCHED]?: unknown })[WATCHED] !== reply.constructor) watchClassOf(reply);
}

function watchClassOf(reply: FastifyReply): void {
  const prototype = Object.getPrototypeOf(reply) as Record<string | symbol, unknown>;
  prototype[WATCHED] = reply.constructor;
  // A child context's class inherits these from a parent that may have them already.
  if (!(CONVERTS in prototype)) {
    prototype[CONVERTS] = prototype.send = anyBody(prototype.send as Method);
    prototype.header = addingUp(prototype.header as Method);
  }
  for (const name of SENDERS) {
    if (typeof prototype[name] === 'function' && prototype[name] !== prototype[CONVERTS])
      prototype[name] = noteAnswer(prototype[name] as Method, name === 'callNotFound');
  }
  prototype.then = neverHang(prototype.then as Method);
}

function anyBody(original: Method): Method {
  return function (body) {
    const exchange = exchangeIn(this.request);
    if (!exchange) return original.call(this, body);
    const { outlet } = exchange;
    if (!outlet.admitsSend()) return this;
    const wasClaimed = outlet.isClaimed;
    outlet.claimBy('send');
    try {
      return safeSend(original, outlet, body);
    } catch (error) {
      if (!wasClaimed) outlet.withdraw();
      throw error;
    }
  };
}

function addingUp(original: Method): Method {
  return function (name, value) {
    return original.call(this, name, summed(this, name as string, value));
  };
}

function noteAnswer(original: Method, handsOver: boolean): Method {
  return function (...args) {
    const exchange = exchangeIn(this.request);
    if (!exchange) return original.apply(this, args);
    const { outlet } = exchange;
    const wasClaimed = outlet.isClaimed;
    outlet.claimBy(handsOver ? 'not-found' : 'send');
    try {
      return original.apply(this, args);
    } catch (error) {
      if (!wasClaimed) outlet.withdraw();
      throw error;
    }
  };
}

/** Fastify's `then` never settles for an unsent reply, or when the client leaves first. */
function neverHang(original: Method): Method {
  return function (fulfil, reject) {
    const exchange = exchangeIn(this.request);
    // In a plugin's hook, never settling is what keeps the next hook from running.
    if (!exchange || exchange.phase === 'outside') return original.call(this, fulfil, reject);
    const done = fulfil as () => void;
    if (this.sent) return done();
    if (!exchange.outlet.inErrorHandler) {
      if (exchange.phase === 'layer' && !exchange.outlet.isAnswered()) return done();
      exchange.outlet.claim();
    }
    return whenEnded(this, () => done());
  };
}
