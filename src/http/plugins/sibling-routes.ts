import type { FastifyInstance, RouteOptions } from 'fastify';
import { isSharedPlugin } from '../../plan/nodes';
import type { PlanNode } from '../../plan/plan';
import { inherits } from './fastify-internals';
import { stateOf } from './position';

export type OnRoute = (this: FastifyInstance, route: RouteOptions) => unknown;

/** Fastify's types leave out the form with a callback, which is the one that can fail. */
type After = (work: (error: Error | null, done: (error?: unknown) => void) => void) => unknown;

interface Entry {
  context: FastifyInstance;
  node: PlanNode;
  route: RouteOptions;
  handler: RouteOptions['handler'];
}

/**
 * A plugin with no children covers its siblings whatever their order, but Fastify shows an
 * `onRoute` hook only the routes that come after it. This shows it the earlier ones.
 */
export class SiblingRoutes {
  private readonly entries: Entry[] = [];

  /** Fastify reads a route's hooks when it gets ready, but its handler at once, so that is relayed. */
  add(context: FastifyInstance, route: RouteOptions): void {
    const { node } = stateOf(context).position.site;
    if (!isSharedPlugin(node)) return;
    const entry: Entry = { context, node, route, handler: route.handler };
    this.entries.push(entry);
    route.handler = function (...args) {
      return entry.handler.apply(this, args);
    };
  }

  showTo(onRoute: OnRoute, context: FastifyInstance): void {
    const { node } = stateOf(context).position.site;
    const earlier = this.entries.filter(
      (entry) => entry.node !== node && inherits(entry.context, context),
    );
    if (!isSharedPlugin(node) || earlier.length === 0) return;
    // By then, the plugin has finished making what its hook uses.
    (context.after as After)((error, done) => {
      try {
        if (!error) for (const entry of earlier) show(entry, onRoute);
      } catch (failure) {
        return done(failure || new Error('An onRoute hook failed.'));
      }
      done(error);
    });
  }
}

function show(entry: Entry, onRoute: OnRoute): void {
  const { context, route } = entry;
  const shown = { ...route, handler: entry.handler };
  onRoute.call(context, shown);
  entry.handler = shown.handler;
  Object.assign(route, shown, { handler: route.handler });
}
