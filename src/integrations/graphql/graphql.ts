import type { FastifyRequest } from 'fastify';
import type { IResolvers, MercuriusLoaders, MercuriusOptions } from 'mercurius';
import {
  acceptSockets,
  claimPaths,
  defineIntegration,
  is,
  isPlainObject,
  joinUrl,
  listenForUpgrades,
  missingPeers,
  propsFor,
  type Fault,
  type IntegrationContext,
  type PluginNode,
  type Tag,
} from '../seam';
import { createContext, type GraphQLContext } from './context';
import { handleErrors, hidingErrors, loadGraphQL, loadMercurius } from './errors';
import { coverSocketOperations } from './subscriptions';

/** The props of `GraphQL`: the options of mercurius. `path` is `/graphql` by default. */
export interface GraphQLProps<Context = GraphQLContext> extends Omit<
  MercuriusOptions,
  'schema' | 'resolvers' | 'loaders'
> {
  schema: NonNullable<MercuriusOptions['schema']>;
  /* eslint-disable @typescript-eslint/no-explicit-any -- as in mercurius, a resolver types its own parent */
  resolvers?: IResolvers<any, Context>;
  loaders?: MercuriusLoaders<Context & Record<string, any>>;
  /* eslint-enable @typescript-eslint/no-explicit-any */
}

const RULES = {
  schema: is.required(
    is.rule(
      'SDL text, a list of such texts, or a GraphQLSchema',
      (value) => Object(value) === value || is.aName.accepts(value),
    ),
  ),
  resolvers: is.anObject,
  loaders: is.anObject,
  path: is.aName,
  prefix: is.aString,
  context: is.aFunction,
  errorFormatter: is.aFunction,
};

/** A GraphQL endpoint. The tags above it guard it, and their props are in the resolvers' context. */
export const GraphQL = defineIntegration<GraphQLProps>({
  name: 'GraphQL',
  role: 'endpoint',

  check(props, context) {
    is.checkProps('<GraphQL>', props, RULES, { open: true });
    const peers = ['mercurius', 'graphql', ...(props.subscription ? ['@fastify/websocket'] : [])];
    const missing = missingPeers('GraphQL', peers);
    return [...(missing.length > 0 ? missing : schemaFaults(props)), ...urlFaults(props, context)];
  },

  prepare(root, { subscription }, { plan }) {
    if (subscription) listenForUpgrades(root, plan);
  },

  async setup(fastify, props, _config, context) {
    const options = optionsFor(props, context.node);
    handleErrors(fastify, props, options.errorFormatter);
    // OpenAPI cannot describe these routes.
    fastify.addHook('onRoute', (route) => void (route.schema = { ...route.schema, hide: true }));
    if (options.subscription) {
      const { verifyClient } = options.subscription;
      await acceptSockets(fastify, { options: { verifyClient } }, context);
    }
    await fastify.register(loadMercurius(), options as MercuriusOptions);
    if (options.subscription) coverSocketOperations(fastify);
  },
}) as <Context = GraphQLContext>(props: GraphQLProps<Context>) => ReturnType<Tag<never>>;

function optionsFor(props: GraphQLProps, node: PluginNode) {
  const contextFrom = async (request: FastifyRequest, extra: object | undefined): Promise<object> =>
    createContext(propsFor(request, node), await Promise.resolve(extra));
  const subscription = props.subscription === true ? {} : props.subscription || undefined;
  const ownOptions = {
    context: (request, reply) => contextFrom(request, props.context?.(request, reply)),
    errorFormatter: hidingErrors(props.errorFormatter),
    errorHandler: false,
  } satisfies MercuriusOptions;
  return {
    ...props,
    ...ownOptions,
    path: joinUrl(props.path ?? '/graphql') || '/',
    resolvers: props.resolvers && copyResolvers(props.resolvers),
    subscription: subscription && {
      ...subscription,
      context: ((socket, request) =>
        contextFrom(
          request,
          subscription.context?.(socket, request),
        )) as typeof subscription.context,
    },
  };
}

/** Mercurius deletes each `isTypeOf` that it has read, and a second app needs them too. */
function copyResolvers(resolvers: object): object {
  return Object.fromEntries(
    Object.entries(resolvers).map(([type, fields]) => [
      type,
      isPlainObject(fields) ? { ...fields } : fields,
    ]),
  );
}

function urlFaults(props: GraphQLProps, context: IntegrationContext): Fault[] {
  const { prefix = '', path = '/graphql', graphiql = props.ide } = props;
  // Routes with constraints may share a URL.
  if (props.routes === false || props.additionalRouteOptions?.constraints) return [];
  const endpoint = joinUrl(prefix, path);
  const hasPage = typeof graphiql === 'object' ? graphiql.enabled !== false : graphiql;
  return [
    ...claimPaths(context, hasPage ? [endpoint, joinUrl(prefix, 'graphiql')] : [endpoint]),
    ...claimPaths(context, [endpoint], 'POST'),
  ].slice(0, 1);
}

function schemaFaults({ schema }: GraphQLProps): Fault[] {
  const { buildSchema, assertValidSchema, isSchema } = loadGraphQL();
  try {
    assertValidSchema(isSchema(schema) ? schema : buildSchema([schema].flat().join('\n')));
    return [];
  } catch (cause) {
    const summary = 'The schema of <GraphQL> is not valid.';
    return [{ code: 'TAG_INVALID_SCHEMA', summary, fix: 'Mend the cause above.', cause }];
  }
}
