import type { Registry } from 'prom-client';
import type { Token } from '../../index';
import {
  claimPaths,
  defineIntegration,
  is,
  isToken,
  joinUrl,
  missingPeers,
  WORKFORCE,
  type PluginNode,
  type WithChildren,
  type Workforce,
} from '../seam';
import { observeRequests, observeTasks } from './observe';
import { MetricSet, type RegistryOptions } from './registry';

/** The props of `Metrics`. */
export interface MetricsProps extends RegistryOptions, WithChildren {
  /** The URL that Prometheus scrapes, `/metrics` by default. */
  path?: string;
  /** Your own metrics, to serve too: a prom-client registry, or the token of a provided one. */
  registry?: Registry | Token;
}

const NAME = /^[a-z_]\w*$/i;

const isRegistry = (value: unknown): value is Registry =>
  (value as Partial<Registry> | null)?.contentType?.startsWith('text/plain') === true;

const aRegistry = is.rule(
  'a prom-client registry in the Prometheus format, or the token of one',
  (value) => isToken(value) || isRegistry(value),
);

const RULES = {
  path: is.aName,
  registry: aRegistry,
  prefix: is.rule(
    'letters, digits and underscores, such as "shop_"',
    (value) => typeof value === 'string' && NAME.test(`${value}x`),
  ),
  labels: is.rule(
    'an object whose keys are letters, digits and underscores',
    (value) =>
      is.anObject.accepts(value) && Object.keys(value as object).every((key) => NAME.test(key)),
  ),
  buckets: is.rule(
    'a list of rising numbers',
    (value) =>
      Array.isArray(value) &&
      value.every((bound, at) => Number.isFinite(bound) && !(bound <= value[at - 1])),
  ),
  defaultMetrics: is.rule(
    'true, false or an object',
    (value) => is.aBoolean.accepts(value) || is.anObject.accepts(value),
  ),
};

const metricSets = new WeakMap<PluginNode, MetricSet>();

const pathOf = ({ path = '/metrics' }: MetricsProps): string => joinUrl(path);

/**
 * Serves Prometheus metrics of its children's requests and tasks or, having none, of the whole app's. The
 * tags above it guard the endpoint.
 */
export const Metrics = defineIntegration<MetricsProps>({
  name: 'Metrics',
  isolated: true,
  neverRefuses: true,

  check(props, context) {
    is.checkProps('<Metrics>', props, RULES);
    return [...missingPeers('Metrics', ['prom-client']), ...claimPaths(context, [pathOf(props)])];
  },

  prepare(root, props, context) {
    const metrics = new MetricSet(props);
    metricSets.set(context.node, metrics);
    observeRequests(root, context, (labels, seconds) => metrics.record(labels, seconds));
  },

  setup(fastify, props, config, context) {
    const metrics = metricSets.get(context.node) as MetricSet;
    observeTasks(config.get<Workforce>(WORKFORCE), context, () => metrics.addTasks());
    const registry: unknown = isToken(props.registry) ? config.get(props.registry) : props.registry;
    if (registry !== undefined && !isRegistry(registry)) {
      throw new Error('The prop "registry" names something that is not a prom-client registry.');
    }
    fastify.get(pathOf(props) || '/', { schema: { hide: true } }, async (_request, reply) => {
      const text = await metrics.text(registry);
      reply.type(metrics.contentType).header('cache-control', 'no-store');
      return text;
    });
  },
});
