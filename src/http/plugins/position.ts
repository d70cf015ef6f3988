import type { FastifyInstance } from 'fastify';
import type { Site } from '../exchange';
import { gate, type Hook } from './gate';

/** Where in the tree the plugin that is using a Fastify context stands. */
export interface Position {
  /** For its routes. */
  site: Site;
  /** For its hooks. The two differ only for a self-closing plugin directly under `Server`. */
  hookSite: Site;
}

interface State {
  position: Position;
  /** The `preHandler` hooks of this context and those above it. */
  preHandlers: readonly { hook: Hook; site: Site }[];
  /** The site whose gate this context's `preValidation` hooks already have. */
  gated: Site | undefined;
}

const STATE = Symbol('plugin state');
type Context = FastifyInstance & { [STATE]?: State };

/** A Fastify context inherits from its parent, so the contexts that a plugin makes share its state. */
export function stateOf(context: Context): State {
  return context[STATE] as State;
}

export function hostsPlugins(context: Context): boolean {
  return STATE in context;
}

export function updateState(context: Context, change: Partial<State>): void {
  context[STATE] = { preHandlers: [], gated: undefined, ...context[STATE], ...change } as State;
}

/**
 * The hooks that take a request through the layers above `site`. They run before Fastify's
 * `preHandler` stage, so the `preHandler` hooks of plugins above those layers are brought forward:
 * a middleware must see what an outer plugin has done.
 */
export function gatesTo(site: Site, context: FastifyInstance): Hook[] {
  if (site.steps.length === 0) return [];
  const outer = stateOf(context).preHandlers.filter(
    (at) => at.site.steps.length < site.steps.length,
  );
  return [...outer.flatMap((at) => [gate(at.site), at.hook]), gate(site)];
}
