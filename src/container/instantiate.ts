import { TagliatelleError } from '../errors/tagliatelle-error';
import type { Binding } from './binding';
import type { Owner } from './owner';
import { isThenable } from './thenable';

interface Initialisable {
  onInit(): unknown;
}

/** The value of `binding` for a consumer at `depth`, made now if it has to be. */
export function obtain(binding: Binding, owner: Owner, depth: number): unknown {
  const { lifetime, source } = binding.spec;
  if (lifetime === 'singleton') return binding.instance;
  if (lifetime === 'request' || source.kind === 'ambient') return owner.contextual(binding, depth);
  return make(binding, owner);
}

/** Makes a value where nothing can wait: on reading a prop. */
export function make(binding: Binding, owner: Owner): unknown {
  const { dependencies, scope } = binding;
  const values = new Array<unknown>(dependencies.length);
  for (let index = 0; index < values.length; index++) {
    const dependency = dependencies[index];
    values[index] = dependency && obtain(dependency, owner, scope.depth);
  }

  const value = construct(binding, values);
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

/** Makes a value, and awaits its factory and `onInit`. The box keeps a thenable value unawaited. */
export async function makeAsync(binding: Binding, owner: Owner): Promise<{ value: unknown }> {
  const values: unknown[] = [];
  for (const dependency of binding.dependencies) {
    if (dependency?.spec.lifetime === 'transient' && dependency.spec.source.kind !== 'ambient') {
      values.push((await makeAsync(dependency, owner)).value);
    } else {
      values.push(dependency && obtain(dependency, owner, binding.scope.depth));
    }
  }

  let value = construct(binding, values);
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

function construct({ spec: { source } }: Binding, values: unknown[]): unknown {
  switch (source.kind) {
    case 'class':
      return new source.useClass(...values);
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
