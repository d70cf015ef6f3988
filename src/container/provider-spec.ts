import type { Place } from '../errors/place';
import type { Lazy } from './lazy';
import type { Class, Token } from './token';

export type Lifetime = 'singleton' | 'request' | 'transient';

/** An entry of an `inject` list. An optional one gives `undefined` when nothing provides it. */
export type Injection = Token | Lazy | { token: Token | Lazy; optional?: boolean };

export type Factory = (...dependencies: never[]) => unknown;

export type ProviderSource =
  | { kind: 'class'; useClass: Class; inject: readonly Injection[] | undefined }
  | { kind: 'factory'; useFactory: Factory; inject: readonly Injection[] | undefined }
  | { kind: 'value'; useValue: unknown }
  | { kind: 'existing'; useExisting: Token }
  /** A name that a layer promises to add to each request. */
  | { kind: 'input'; name: string }
  /** What whoever runs the container supplies. */
  | { kind: 'ambient'; name: 'log' | 'request' | 'signal' | 'host' }
  /** The function that `lazy` injects. */
  | { kind: 'lazy' }
  /** The array of the `multi` providers of one token. */
  | { kind: 'collection' };

/** Keeps one instance for each value of a request-scoped name. */
export interface PerKey {
  name: string;
  max: number;
  /** In milliseconds. */
  idle: number | undefined;
}

/** One provider, as plain data. */
export interface ProviderSpec {
  /** How messages name it. */
  label: string;
  tokens: readonly Token[];
  /** Its class, by which it is also known unless another provider in its scope claims that. */
  implicitToken?: Token;
  lifetime: Lifetime;
  source: ProviderSource;
  /** Its tag has no `scope` prop, so no message may suggest one. */
  hasFixedLifetime?: boolean;
  /** It depends on nothing and opens nothing, and no other singleton starts if it fails. */
  startsFirst?: boolean;
  /** A singleton that only gathers others, and so is request-scoped wherever one of those is. */
  gathers?: boolean;
  multi?: boolean;
  eager?: boolean;
  /** Its lifetime is then `request`: each run is given the instance for its key. */
  per?: PerKey;
  dispose?: (value: never) => unknown;
  onReady?: (value: never) => unknown;
  onStop?: (value: never) => unknown;
}

/** The providers of one tag. They see each other, and those of the scopes above. */
export interface ProviderScope {
  parent: ProviderScope | undefined;
  place: Place;
  /** How deep the tag stands. Of a provider and a layer that supply one name, the deeper wins. */
  depth: number;
  providers: readonly ProviderSpec[];
  /** Only its own providers see each other. No scope has it as its parent. */
  isPrivate?: boolean;
  /** The providers of a private scope that this one passes on. */
  exports?: { from: ProviderScope; tokens: readonly Token[] };
  /** For a layer's names: those whose dependents above are made afresh beneath it. */
  rebinds?: readonly string[];
}

/** The token of whatever runs the container, for the providers that integrations declare. */
export const HOST = Symbol('app');

/** The props that every request has. */
export const REQUEST_PROPS: readonly string[] = [
  'params',
  'query',
  'body',
  'headers',
  'request',
  'reply',
  'log',
  'container',
];

/** Whether it is plain from the provider alone that making it has to be awaited. */
export function startsAsynchronously({ source, eager, per }: ProviderSpec): boolean {
  if (eager || per) return true;
  if (source.kind === 'factory') return source.useFactory.constructor.name === 'AsyncFunction';
  return source.kind === 'class' && 'onInit' in Object(source.useClass.prototype);
}
