import { TagliatelleError } from '../errors/tagliatelle-error';
import type { Binding } from './binding';
import type { Owner, ProviderProbe } from './owner';
import { isThenable } from './thenable';
import type { Class, Token } from './token';

interface Initialisable {
  onInit(): unknown;
}

/** The value of `binding` for `consumer`, made now if it has to be. */
export function obtain(binding: Binding, owner: Owner, consumer: Binding | undefined): unknown {
  const { lifetime, source } = binding.spec;
  if (lifetime === 'singleton') return binding.instance;
  if (lifetime === 'request' || source.kind === 'ambient') {
    return owner.contextual(binding, consumer ? consumer.scope.depth : Infinity, consumer);
  }
  return make(binding, owner);
}

/** Makes a value where nothing can wait: on reading a prop. */
export function make(binding: Binding, owner: Owner): unknown {
  return owner.probe ? watched(makeNow, binding, owner) : makeNow(binding, owner);
}

/** Makes a value, and awaits its factory and `onInit`. The box keeps a thenable value unawaited. */
export function makeAsync(binding: Binding, owner: Owner): Promise<{ value: unknown }> {
  return owner.probe ? watched(makeAndWait, binding, owner) : makeAndWait(binding, owner);
}

// Apart from its callers, whose every call would otherwise pay for the closure.
function watched<Result>(
  work: (binding: Binding, owner: Owner) => Result,
  binding: Binding,
  owner: Owner,
): Result {
  return (owner.probe as ProviderProbe).making(binding, () => work(binding, owner));
}

function makeNow(binding: Binding, owner: Owner): unknown {
  const { dependencies } = binding;
  const values = new Array<unknown>(dependencies.length);
  for (let index = 0; index < values.length; index++) {
    const dependency = dependencies[index];
    values[index] = dependency && obtain(dependency, owner, binding);
  }

  const value = construct(binding, values, owner);
  if (binding.spec.source.kind === 'factory' && isThenable(value)) {
    owner.adoptLate(binding, value, values);
    throw cannotWait(binding, 'Its factory');
  }
  const needsInit = owner.needsInit(binding, value, values);
  owner.adopt(binding, value, values);
  if (needsInit) {
    const started = (value as Initialisable).onInit();
    if (isThenable(started)) {
      owner.waitFor(binding, started);
      throw cannotWait(binding, 'Its onInit()');
    }
  }
  return value;
}

async function makeAndWait(binding: Binding, owner: Owner): Promise<{ value: unknown }> {
  const values: unknown[] = [];
  for (const dependency of binding.dependencies) {
    if (dependency?.spec.lifetime === 'transient' && dependency.spec.source.kind !== 'ambient') {
      values.push((await makeAsync(dependency, owner)).value);
    } else {
      values.push(dependency && obtain(dependency, owner, binding));
    }
  }

  let value = construct(binding, values, owner);
  if (binding.spec.source.kind === 'factory' && isThenable(value)) {
    value = await owner.opening(binding, 'factory', value);
  }
  try {
    const started = owner.needsInit(binding, value, values) && (value as Initialisable).onInit();
    if (isThenable(started)) await owner.opening(binding, 'onInit()', started);
  } finally {
    // Only now, or a start-up that gives up waiting would dispose it before it has opened.
    owner.adopt(binding, value, values);
  }
  return { value };
}

function construct(binding: Binding, values: unknown[], owner: Owner): unknown {
  const { source } = binding.spec;
  switch (source.kind) {
    case 'class':
      if (binding.properties.length === 0) return instantiate(source.useClass, values);
      return withProperties(source.useClass, binding, values);
    case 'lazy':
      return getter(binding, owner);
    case 'factory':
      return (0, source.useFactory)(...(values as never[]));
    case 'value':
      return source.useValue;
    case 'collection':
      return values;
    default:
      return values[0];
  }
}

/** A spread costs more than most constructors do. */
function instantiate(useClass: Class, values: unknown[]): unknown {
  switch (values.length) {
    case 1:
      return new useClass(values[0]);
    case 2:
      return new useClass(values[0], values[1]);
    default:
      return new useClass(...values);
  }
}

function withProperties(useClass: Class, binding: Binding, values: unknown[]): unknown {
  const { properties, dependencies } = binding;
  const count = values.length - properties.length;
  const instance = new useClass(...values.slice(0, count)) as Record<string | symbol, unknown>;
  properties.forEach((name, index) => {
    // An optional one that nothing provides keeps its initial value.
    if (dependencies[count + index]) instance[name] = values[count + index];
  });
  return instance;
}

// Constructors run in one go, so no other run can see what is in here.
const beingFetched = new Set<Binding>();

/** The function that `lazy` injects. It is one consumer, however often it is called. */
function getter(binding: Binding, owner: Owner): () => unknown {
  const target = binding.target as Binding;
  const { lifetime, tokens } = target.spec;
  let made: { value: unknown } | undefined;
  return () => {
    if (made) return made.value;
    const exists = lifetime === 'singleton' ? target.isMade : owner.has(target);
    if (!exists) {
      const isLate = lifetime === 'singleton' || (lifetime === 'request' && target.awaited);
      if (isLate || beingFetched.has(target)) throw notMadeYet(target);
      owner.requireOpen(tokens[0] as Token);
    }
    beingFetched.add(target);
    try {
      return (made = { value: obtain(target, owner, binding) }).value;
    } finally {
      beingFetched.delete(target);
    }
  };
}

export function notMadeYet({ spec, scope }: Binding): TagliatelleError {
  return new TagliatelleError({
    code: 'TAG_CYCLE',
    summary: `${spec.label} was asked for before it had been made.`,
    fix: 'Ask for it later: in a method or in onReady, not in a constructor, a factory or onInit().',
    place: scope.place,
  });
}

function cannotWait({ spec, scope }: Binding, what: string): TagliatelleError {
  return new TagliatelleError({
    code: 'TAG_ASYNC_PROVIDER',
    summary: `${spec.label} is made on first use, when nothing can wait. ${what} returned a promise.`,
    fix:
      spec.lifetime === 'request'
        ? 'Give the provider the `eager` prop, or make its factory an async function.'
        : 'Give it scope="request" and the `eager` prop, or inject it into a provider that is awaited.',
    place: scope.place,
  });
}
