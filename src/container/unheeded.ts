import 'reflect-metadata';
import { nearMiss } from '../errors/near-miss';
import { declaredLifetime, injectableOptions } from './decorators';
import type { ProviderSpec } from './provider-spec';
import { sourceOf } from './signature';
import { untracedSlots } from './slots';
import type { Class } from './token';
import { isScopedGlobally } from './tsyringe-internals';

/** NestJS's lifecycle hooks, and what stands for each here. */
const NEST_HOOKS = {
  onModuleInit: 'Rename it to onInit().',
  onApplicationBootstrap: "Call it from the provider's onReady prop.",
  onModuleDestroy: "Rename it to dispose(), or call it from the provider's onStop prop.",
  beforeApplicationShutdown: "Call it from the provider's onStop prop, or rename it to dispose().",
  onApplicationShutdown: 'Rename it to dispose().',
};

type Members = Record<string | symbol, unknown>;

/** Warnings of what a provider's author wrote for us to act on, and we do not. */
export function unheeded(spec: ProviderSpec): string[] {
  const { source } = spec;
  if (source.kind === 'value') return uncalledHooks(spec, source.useValue);
  if (source.kind !== 'class') return [];
  const { useClass, inject } = source;
  return [
    ...uncalledHooks(spec, useClass.prototype),
    ...unknownOptions(spec, injectableOptions(useClass)),
    ...foreignScope(spec, useClass),
    ...(inject ? [] : untracedArguments(spec, useClass)),
  ];
}

/** The hooks that only a made value shows: in a field, or on a factory's result. */
export function uncalledHooksOfInstance(spec: ProviderSpec, value: unknown): string[] {
  if (spec.source.kind !== 'class' && spec.source.kind !== 'factory') return [];
  const known: unknown = spec.source.kind === 'class' ? spec.source.useClass.prototype : undefined;
  return uncalledHooks(spec, value, known);
}

function uncalledHooks(spec: ProviderSpec, value: unknown, except?: unknown): string[] {
  const members = Object(value) as Members;
  // `in` comes first, since a client that is a Proxy may answer to any name, or throw.
  const read = (key: string | symbol): unknown => (key in members ? members[key] : undefined);
  return Object.entries(NEST_HOOKS).flatMap(([hook, advice]) => {
    if (!(hook in members) || hook in Object(except)) return [];
    const methods = ['onInit', 'dispose', Symbol.dispose, Symbol.asyncDispose].map(read);
    // The provider's own functions are its `dispose`, `onReady` and `onStop`.
    const props: unknown[] = Object.values({ ...spec, implicitToken: undefined });
    const callers = [...methods, ...props];
    const isCalled = callers.some((f) => typeof f === 'function' && sourceOf(f).includes(hook));
    if (isCalled) return [];
    const fix = spec.source.kind === 'value' ? VALUE_ADVICE : advice;
    return `${spec.label} has NestJS's hook ${hook}(), which is never called here. ${fix}`;
  });
}

const VALUE_ADVICE =
  "A useValue gets no method called, so call it from the provider's onReady, onStop or dispose prop.";

function unknownOptions({ label }: ProviderSpec, options: unknown): string[] {
  if (options === undefined) return [];
  if (typeof options !== 'object') {
    return [
      `@Injectable() on ${label} takes an object, so its argument is ignored. Write @Injectable({ scope: 'request' }), or another scope.`,
    ];
  }
  return Object.keys(options as object)
    .filter((name) => name !== 'scope')
    .map((name) => {
      let advice = 'Its only option is "scope".';
      if (nearMiss(name, ['scope']) || /^life/i.test(name)) advice = 'Did you mean "scope"?';
      if (name === 'durable')
        advice = "To keep an instance for each tenant, use the provider's per prop.";
      return `@Injectable() on ${label} has the unknown option "${name}", which is ignored. ${advice}`;
    });
}

/** Another library's decorator asks for a short life, and one instance would serve every request. */
function foreignScope({ label, lifetime }: ProviderSpec, useClass: Class): string[] {
  if (lifetime !== 'singleton' || declaredLifetime(useClass) !== undefined) return [];
  const nest = Reflect.getMetadata('scope:options', useClass) as { scope?: unknown } | undefined;
  const isScoped = isScopedGlobally(useClass);
  if (!nest?.scope && !isScoped) return [];
  const decorator = isScoped ? "tsyringe's @scoped()" : "NestJS's @Injectable()";
  return [
    `${label} is a singleton here, since the scope in ${decorator} is ignored. State its scope with tagliatelle's @Injectable({ scope: 'request' }), or another.`,
  ];
}

function untracedArguments({ label }: ProviderSpec, useClass: Class): string[] {
  const [slot] = untracedSlots(useClass);
  if (!slot) return [];
  return [
    `${label} has a rest parameter that does not go straight to super(), so the dependencies of ${slot.owner.name} are not injected. Write super(...args), or list the tokens in inject={[…]} on the tag.`,
  ];
}
