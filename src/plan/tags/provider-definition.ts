import { declaredLifetime } from '../../container/decorators';
import { isLazy } from '../../container/lazy';
import type { Factory, Injection, Lifetime, PerKey } from '../../container/provider-spec';
import type { ProviderSource, ProviderSpec } from '../../container/provider-spec';
import { describeToken, isClass, isToken, tokenName } from '../../container/token';
import type { Class, Token } from '../../container/token';
import { TagliatelleError } from '../../errors/tagliatelle-error';
import { aTimerDuration, toMilliseconds } from './duration';
import * as is from './prop-rules';

interface Definition {
  name?: string;
  token?: Token;
  useClass?: Class;
  useValue?: unknown;
  useFactory?: Factory;
  useExisting?: Token;
  inject?: Injection[];
  scope?: Lifetime;
  multi?: boolean;
  eager?: boolean;
  per?: string;
  max?: number;
  idle?: number | string;
  dispose?: (value: never) => unknown;
  onReady?: (value: never) => unknown;
  onStop?: (value: never) => unknown;
}

const DEFAULT_MAX = 100;

const SOURCES = ['useClass', 'useValue', 'useFactory', 'useExisting'] as const;

export const aLifetime = is.oneOf('singleton', 'request', 'transient');
export const aClass = is.rule(
  'a class',
  (value) => typeof value === 'function' && value.prototype !== undefined,
);
export const aFactory = is.rule(
  'a factory function, such as () => new Service()',
  (value) => typeof value === 'function' && !isClass(value),
);
export const anInjectList = is.rule(
  'a list in which every entry is a name, a class, a symbol, lazy() or { token, optional }',
  (value) => Array.isArray(value) && value.every(mayBeInjection),
);

/** `undefined` passes, for the graph check to report with the parameter that it stands for. */
function mayBeInjection(entry: unknown): boolean {
  if (isLazy(entry)) return true;
  const token = is.anObject.accepts(entry) ? (entry as { token?: unknown }).token : entry;
  if (isLazy(token)) return true;
  return isToken(token) || (token === undefined && (entry === token || 'token' in Object(entry)));
}

const RULES = {
  name: is.aName,
  token: is.aToken,
  useClass: aClass,
  useValue: is.anything,
  useFactory: aFactory,
  useExisting: is.aToken,
  inject: anInjectList,
  scope: aLifetime,
  multi: is.aBoolean,
  eager: is.aBoolean,
  per: is.aName,
  max: is.wholeNumber(1),
  idle: aTimerDuration,
  dispose: is.aFunction,
  onReady: is.aFunction,
  onStop: is.aFunction,
};

/** Turns a `Provider`'s props, or an entry of a list, into the container's terms. */
export function toProviderSpec(subject: string, props: object): ProviderSpec {
  const definition = is.checkProps<Definition>(subject, props, RULES);
  const { name, token, useClass, multi, eager, dispose, onReady, onStop } = definition;
  const source = sourceOf(subject, definition);
  const tokens = [...new Set([name, token])].filter((known) => known !== undefined);
  const first = tokens[0] ?? useClass;
  if (first === undefined) {
    throw mistake(
      `${subject} has no name and no token, so nothing can ask for it.`,
      'Give it a name, such as name="users", or a token.',
    );
  }
  const per = perOf(subject, definition);
  const lifetime = per ? 'request' : lifetimeOf(definition);
  if (lifetime !== 'singleton' && (onReady ?? onStop)) {
    throw mistake(
      `"${onReady ? 'onReady' : 'onStop'}" has no effect on ${subject}, which is not a singleton.`,
      'Use an onInit() method and `dispose`, which every scope has.',
    );
  }
  return {
    label: useClass?.name ? tokenName(useClass) : describeToken(first),
    tokens: tokens.length > 0 ? tokens : [first],
    implicitToken: useClass,
    lifetime,
    source,
    multi,
    eager,
    per,
    dispose,
    onReady,
    onStop,
  };
}

function sourceOf(subject: string, definition: Definition): ProviderSource {
  const { useClass, useFactory, useExisting, useValue, inject } = definition;
  const given = SOURCES.filter((prop) => definition[prop] !== undefined);
  if (given.length > 1) {
    throw mistake(`${subject} has both ${given.join(' and ')}.`, 'Keep one of them.');
  }
  if (useClass) return { kind: 'class', useClass, inject };
  if (useFactory) return { kind: 'factory', useFactory, inject };
  if (given.length === 0 && !('useValue' in definition)) throw noSource(subject, definition);

  const unused =
    useExisting === undefined ? ['inject', 'per'] : ['inject', 'per', 'scope', 'eager', 'dispose'];
  const pointless = unused.find((prop) => definition[prop as keyof Definition] !== undefined);
  if (pointless) {
    throw mistake(
      `"${pointless}" has no effect on ${subject} with ${given[0] ?? 'useValue'}.`,
      'Remove it.',
    );
  }
  return useExisting === undefined
    ? { kind: 'value', useValue }
    : { kind: 'existing', useExisting };
}

function noSource(subject: string, definition: Definition): TagliatelleError {
  const empty = SOURCES.find((prop) => prop in definition);
  if (!empty)
    return mistake(`${subject} provides nothing.`, `Give it one of ${SOURCES.join(', ')}.`);
  return mistake(
    `The prop "${empty}" of ${subject} is undefined.`,
    'Look for a misspelt or circular import.',
  );
}

function perOf(subject: string, definition: Definition): PerKey | undefined {
  const { per: name, max = DEFAULT_MAX, idle, scope } = definition;
  if (name === undefined) {
    const limit = (['max', 'idle'] as const).find((prop) => definition[prop] !== undefined);
    if (!limit) return undefined;
    throw mistake(
      `"${limit}" has no effect on ${subject} without "per".`,
      'Add "per", or remove it.',
    );
  }
  if (scope !== undefined) {
    throw mistake(
      `${subject} has both "per" and "scope".`,
      'Keep one: "per" is a scope of its own.',
    );
  }
  return { name, max, idle: idle === undefined ? undefined : toMilliseconds(idle) };
}

function lifetimeOf({ scope, useClass, useExisting }: Definition): Lifetime {
  // An alias keeps nothing of its own, so it lives as long as its target does.
  if (useExisting !== undefined) return 'transient';
  if (scope || !useClass) return scope ?? 'singleton';
  const declared = { scope: declaredLifetime(useClass) };
  const subject = `@Injectable() on ${useClass.name}`;
  return is.checkProps<Definition>(subject, declared, { scope: aLifetime }).scope ?? 'singleton';
}

function mistake(summary: string, fix: string): TagliatelleError {
  const sentence = summary.replace(/^entry/, 'Entry');
  return new TagliatelleError(is.invalidProp(sentence, fix));
}
