import type { FastifyInstance } from 'fastify';
import type { GraphQLFieldResolver, GraphQLSchema } from 'graphql';
import type { MercuriusContext } from 'mercurius';
import { restoreProps } from './context';
import { forClient, loadGraphQL } from './errors';

type Subscribe = GraphQLFieldResolver<unknown, MercuriusContext>;

/**
 * Over a socket, mercurius gives resolvers a copy of the context, and sends some errors without
 * its formatter. These hooks give the copy its props, and hide those errors too.
 */
export function coverSocketOperations({ graphql }: FastifyInstance): void {
  graphql.addHook('preExecution', (_schema, _document, context) => void restoreProps(context));
  graphql.addHook('preSubscriptionExecution', (schema, _document, context) => {
    restoreProps(context);
    coverFields(schema);
  });
}

// A schema object may serve several apps, so a wrapper holds no state and is put on once.
const wrappers = new WeakSet<Subscribe>();

function coverFields(schema: GraphQLSchema): void {
  for (const field of Object.values(schema.getSubscriptionType()?.getFields() ?? {})) {
    if (!field.subscribe || wrappers.has(field.subscribe)) continue;
    field.subscribe = covered(field.subscribe);
    wrappers.add(field.subscribe);
  }
}

function covered(subscribe: Subscribe): Subscribe {
  return async (source, args, context, info) => {
    const hide = (error: unknown): never => {
      throw forClient(loadGraphQL().locatedError(error, info.fieldNodes, [info.path.key]), context);
    };
    try {
      const events = await subscribe(source, args, restoreProps(context), info);
      if (events instanceof Error) throw events;
      return hidingFailure((events as AsyncIterable<unknown>)[Symbol.asyncIterator](), hide);
    } catch (error) {
      return hide(error);
    }
  };
}

/** Not a generator, whose `return` would wait for the next event. */
function hidingFailure(
  events: AsyncIterator<unknown>,
  hide: (error: unknown) => never,
): AsyncIterableIterator<unknown> {
  return {
    next: () => Promise.resolve(events.next()).catch(hide),
    return: async (value) => (await events.return?.(value)) ?? { done: true, value: undefined },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
