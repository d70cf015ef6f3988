import type { FastifyCorsOptions } from '@fastify/cors';
import type { FastifyInstance } from 'fastify';
import type { ProviderScope, ProviderSpec } from '../container/provider-spec';
import type { Resolve, Token, ValueOf } from '../container/token';
import type { Fault } from '../errors/fault';
import type { Place } from '../errors/place';
import type { LoggerSettings } from '../logging/loggers';
import type { InputSchema, RouteSchema } from '../validation/route-schema';
import type { RouteOptions } from './route-options';
import type { ServerOptions } from './server-options';
import type { InjectedProp } from './tags/injected';

export const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS'] as const;
export type Method = (typeof METHODS)[number];

export type Callback = (...args: never[]) => unknown;

export interface RouteDeclaration {
  kind: 'route';
  method: Method;
  path: string;
  handler: Callback;
  schema: RouteSchema | undefined;
  routeOptions?: RouteOptions;
  /** Set for a route that a folder holds. */
  file?: string;
  /** Set where the handler is a tag's own: the user's functions that it calls with the props. */
  readers?: readonly PropsReader[];
}

export interface TaskDeclaration {
  kind: 'task';
  name: string;
  handler: Callback;
  schema: InputSchema | undefined;
  cron: string | undefined;
  timezone: string | undefined;
}

export interface LayerDeclaration {
  kind: 'middleware' | 'interceptor';
  /** A function or a class, as the user gave it. */
  use: object;
  /** Set when `use` is a class. */
  provider: ProviderSpec | undefined;
  /** Every name that it always adds, those of `rebinds` too. */
  provides: readonly string[];
  rebinds: readonly string[];
  name: string | undefined;
}

export interface ProvidersDeclaration {
  kind: 'providers';
  providers: readonly ProviderSpec[];
  /** If given, the other providers are private. */
  exports?: readonly Token[];
  isDatabase?: boolean;
  /** For an optional `Redis`, whose one provider gives nothing when it has no address. */
  mayBeUndefined?: boolean;
  /** For `Env`, whose one provider gives what this schema makes. */
  env?: { schema: InputSchema };
  /** Set for a `Queue`, whose one provider is `queue`. */
  queue?: QueueSettings;
}

export interface QueueSettings {
  name: string;
  store: Token | undefined;
  /** Where nothing provides the store, the jobs are kept in memory. */
  isStoreOptional: boolean;
  /** What would stop start-up if an optional store turned out to be there. */
  storeFaults: Fault[];
  concurrency: number;
  attempts: number;
  /** In milliseconds. */
  backoff: number;
  work: boolean;
}

export interface LimiterDeclaration {
  kind: 'limiter';
  max: number;
  /** In milliseconds. */
  timeWindow: number;
  key: Callback | undefined;
  name: string | undefined;
  store: Token | undefined;
  /** Where nothing provides the store, it counts in memory. */
  isStoreOptional: boolean;
  storeTimeout: number;
  onStoreError: 'allow' | 'deny';
}

/** A covering tag that brings its own step. Only the pipeline knows what a step is. */
export interface StepDeclaration {
  kind: 'step';
  effect: string;
  /** The routes beneath take multipart bodies, whose files are `File`s in `body`. */
  readsUploads?: boolean;
  makeStep: Callback;
}

export interface PluginDeclaration {
  kind: 'plugin';
  integration: Integration;
  props: object;
}

/** What one tag says, once its props are checked. */
export type Declaration =
  | { kind: 'server'; options: ServerOptions }
  | { kind: 'group'; prefix: string; schema?: RouteSchema; routeOptions?: RouteOptions }
  | {
      kind: 'routes';
      dir: string | URL;
      prefix: string;
      modules?: Readonly<Record<string, unknown>>;
    }
  /** A folder's `_config`, or with `method` a route file's config for that handler. */
  | { kind: 'config'; file: string; prefix: string; method?: Method }
  | ProvidersDeclaration
  | ({ kind: 'logger' } & LoggerSettings)
  | { kind: 'cors'; options: FastifyCorsOptions }
  | StepDeclaration
  | LayerDeclaration
  | LimiterDeclaration
  | PluginDeclaration
  | RouteDeclaration
  | TaskDeclaration;

/** A tag's props, of which some are `injected()`. */
export interface LateProps {
  injected: readonly InjectedProp[];
  props: Readonly<Record<string, unknown>>;
  /** The props with their values, once the singletons have started. */
  values?: Readonly<Record<string, unknown>>;
  declare(props: Readonly<Record<string, unknown>>): Declaration;
}

/** One tag of the expanded tree. */
export interface PlanNode<Kind extends Declaration = Declaration> extends Place {
  declaration: Kind;
  parent: PlanNode | undefined;
  children: PlanNode[];
  /** Written with no children, which differs from children that are switched off. */
  selfClosing: boolean;
  depth: number;
  /** The URL prefix here, the node's own included. For a route, its whole URL. */
  url: string;
  /** Those of the groups above, and its own. */
  routeOptions: RouteOptions;
  /** The providers that the tag's own code sees. */
  ownScope: ProviderScope;
  /** The providers that its descendants see. */
  scope: ProviderScope;
  /** For a self-closing plugin directly under `Server`: the last covering tag written before it. */
  hooksBeneath?: PlanNode;
  /** Until the singletons have started, `declaration` has `undefined` for these props. */
  late?: LateProps;
  /** For `Routes`: the folder that `dir` turned out to be. */
  folder?: string;
}

export type RouteNode = PlanNode<RouteDeclaration>;
export type TaskNode = PlanNode<TaskDeclaration>;
export type QueueNode = PlanNode<ProvidersDeclaration & { queue: QueueSettings }>;
/** What has a handler. */
export type Endpoint = RouteNode | TaskNode;
export type PluginNode = PlanNode<PluginDeclaration>;

/** The whole app as plain data. Making it calls no provider and no plugin. */
export interface Plan {
  server: ServerOptions;
  root: PlanNode;
  /** The deepest node that covers the whole server: `Server`, or its last self-closing cover. */
  top: PlanNode;
  /** Every node, each before its children, in source order. */
  nodes: PlanNode[];
  routes: RouteNode[];
  tasks: TaskNode[];
  queues: QueueNode[];
  /** Each after its parent. */
  scopes: ProviderScope[];
  /** Where a relative folder may be, the first choice first. */
  roots: string[];
  faults: Fault[];
  warnings: string[];
}

/** Describes the position of a plugin's tag. */
export interface RouteConfig {
  /** The prefix of the tags above. The plugin's routes get it by themselves. */
  prefix: string;
  /** The level of the nearest `Logger`. */
  logLevel: string;
  /** The nearest `DB`, if there is one. */
  db: ValueOf<'db'>;
  /** Gives a singleton that a tag above provides. */
  get: Resolve;
}

export interface IntegrationContext {
  plan: Plan;
  node: PluginNode;
}

/** A function of the user's that a tag calls with the props. */
export interface PropsReader {
  /** What it is to the tag, such as "handler". */
  role: string;
  use: unknown;
  /** The props that the tag adds for it. */
  extra?: readonly string[];
  /** It gets further props, whose names are not known. */
  isOpen?: boolean;
}

/** The seam that `createPlugin` and the bundled integrations are built on. */
export interface Integration<Props = object> {
  name: string;
  /** Made by `createPlugin`, so we cannot know what it reads. */
  isUsers?: boolean;
  /** Gets a Fastify context of its own even with no children, so that siblings do not collide. */
  isolated?: boolean;
  /** An endpoint covers nothing, so it refuses children. A cover needs them, as `Middleware` does. */
  role?: 'endpoint' | 'cover';
  /** It turns no request away, so it does not count as a guard. */
  neverRefuses?: boolean;
  /** The Fastify plugins whose work it does, for the `dependencies` of plugins that it covers. */
  standsFor?: readonly string[];
  /** Finds mistakes before anything has started. It must open nothing. */
  check?(props: Props, context: IntegrationContext): Fault[] | void;
  /** Its functions that take the props, so that `tagliatelle check` can see what they read. */
  readers?(props: Props): PropsReader[];
  /** Runs on the root before any plugin or route is mounted, for tags that observe the whole app. */
  prepare?(root: FastifyInstance, props: Props, context: IntegrationContext): unknown;
  setup(
    fastify: FastifyInstance,
    props: Props,
    config: RouteConfig,
    context: IntegrationContext,
  ): unknown;
}
