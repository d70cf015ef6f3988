import { createHash } from 'node:crypto';
import type * as RateLimit from '@fastify/rate-limit';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import type { AppContainer } from '../../container/app-container';
import { describeToken } from '../../container/token';
import { TagliatelleError } from '../../errors/tagliatelle-error';
import { isKind } from '../../plan/nodes';
import type { LimiterDeclaration, Plan, PlanNode } from '../../plan/plan';
import { OutageLog } from './outage-log';
import { StoreBreaker, type StoreClient } from './store-breaker';

export type LimiterNode = PlanNode<LimiterDeclaration>;

export interface Tally {
  isExceeded: boolean;
  remaining: number;
  ttlInSeconds: number;
}

/** Counts a request under `key`, or under the client's address. Gives nothing if the store fails or is late. */
export type Counter = (
  request: FastifyRequest,
  key: string | undefined,
) => Promise<Tally | undefined>;

// The plugin's default of 5,000 would let a client with that many addresses reset its own count.
const CLIENTS_IN_MEMORY = 100_000;

/** Gives each `RateLimiter` its own registration of @fastify/rate-limit, and so its own counters. */
export async function createCounters(
  fastify: FastifyInstance,
  plan: Plan,
  container: AppContainer,
): Promise<Map<LimiterNode, Counter>> {
  const counters = new Map<LimiterNode, Counter>();
  const twins = new Map<string, number>();
  for (const node of plan.nodes) {
    if (!isKind(node, 'limiter')) continue;
    const name = node.declaration.name ?? defaultName(node, twins);
    const store = storeOf(node, container);
    const counter = await createCounter(fastify, node, name, store);
    const log = container.get(node.ownScope, 'log') as Logger;
    counters.set(node, store ? survivingOutages(counter, node, store, log) : counter);
  }
  return counters;
}

/** Every process must arrive at the same name, so the tree path, with its folders, will not do. */
function defaultName({ url, declaration }: LimiterNode, twins: Map<string, number>): string {
  const traits = `${url} ${declaration.max} ${declaration.timeWindow}`;
  twins.set(traits, (twins.get(traits) ?? 0) + 1);
  return digest(`${traits} ${twins.get(traits)}`).slice(0, 12);
}

async function createCounter(
  fastify: FastifyInstance,
  { declaration: { max, timeWindow } }: LimiterNode,
  name: string,
  redis: unknown,
): Promise<Counter> {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- only apps with a limiter load it
  const plugin = require('@fastify/rate-limit') as typeof RateLimit;
  let count!: (request: object) => Promise<unknown>;
  await fastify.register(async (own) => {
    await own.register(plugin.default, {
      global: false,
      max,
      timeWindow,
      redis,
      cache: CLIENTS_IN_MEMORY,
      nameSpace: `tagliatelle:limit:${name}:`,
      keyGenerator: (subject) => (subject as unknown as { key: string }).key,
    });
    count = own.createRateLimit() as typeof count;
  });

  return (request, key) => {
    // A digest keeps a key short, keeps a token out of the store, and can never be an address.
    const id = key === undefined ? plugin.normalizeIP(request.ip ?? '') : digest(key);
    return count({ key: id, routeOptions: {} }) as Promise<Tally>;
  };
}

function survivingOutages(
  counter: Counter,
  { label, declaration: { storeTimeout, onStoreError } }: LimiterNode,
  store: StoreClient,
  log: Logger,
): Counter {
  const breaker = new StoreBreaker(store, storeTimeout);
  const outages = new OutageLog(log, label, onStoreError === 'allow' ? 'allowed' : 'denied');
  return async (request, key) => {
    try {
      const tally = await breaker.call(() => counter(request, key));
      outages.succeeded();
      return tally;
    } catch (error) {
      outages.failed(error);
      return undefined;
    }
  };
}

function storeOf(node: LimiterNode, container: AppContainer): StoreClient | undefined {
  const { store, isStoreOptional } = node.declaration;
  if (store === undefined) return undefined;
  if (isStoreOptional && !container.find(node.ownScope, store)) return undefined;
  const client = container.get(node.ownScope, store) as { defineCommand?: unknown } | undefined;
  if (isStoreOptional && client === undefined) return undefined;
  if (typeof client?.defineCommand === 'function') return client as StoreClient;
  throw new TagliatelleError({
    code: 'TAG_INVALID_PROP',
    summary: `The store of ${node.label}, ${describeToken(store)}, is not an ioredis client.`,
    fix: 'Name a provider that <Redis> made, or leave `store` out to count in memory.',
    place: node,
  });
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('base64url');
}
