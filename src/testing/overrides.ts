import { LAYER_METHOD } from '../plan/tags/layer-declaration';
import { declaredLifetime } from '../container/decorators';
import { startsAsynchronously, type Lifetime } from '../container/provider-spec';
import type { Factory, ProviderSource, ProviderSpec } from '../container/provider-spec';
import { isThenable } from '../container/thenable';
import { isClass, tokenName, type Token } from '../container/token';
import type { Fault } from '../errors/fault';
import type { Declaration, LayerDeclaration } from '../plan/plan';
import { matchesNothing, unusableLayer, type TargetKind } from './override-faults';

export type Replacement = ProviderSource & { kind: 'class' | 'factory' | 'value' };

export interface Override {
  of: TargetKind;
  target: Token;
  replacement: Replacement;
}

/** Replaces providers and layers as the plan is made, so the originals never reach the container. */
export class Overrides {
  /** Replacements that cannot do their target's job. */
  readonly faults: Fault[] = [];
  private readonly matched = new Set<Override>();
  private readonly seen = {
    provider: new Set<Token>(),
    middleware: new Set<Token>(),
    component: new Set<Token>(),
  };

  constructor(private readonly overrides: readonly Override[]) {}

  rewrite(declaration: Declaration): Declaration {
    if (declaration.kind === 'providers') {
      return {
        ...declaration,
        providers: declaration.providers.map((spec) => this.provider(spec)),
      };
    }
    return 'use' in declaration ? this.layer(declaration) : declaration;
  }

  /** The component that takes the place of `component`, if any. */
  swap(component: unknown): unknown {
    const source =
      typeof component === 'function' ? this.find('component', [component]) : undefined;
    return source?.kind === 'value' ? source.useValue : undefined;
  }

  /** A fault for each override that has matched nothing. */
  unmatched(): Fault[] {
    return this.overrides
      .filter((override) => !this.matched.has(override))
      .map(({ of, target }) => matchesNothing(of, target, this.seen));
  }

  /** Of several that match, the one written last wins. */
  private find(of: TargetKind, identities: unknown[]): Replacement | undefined {
    for (const known of identities) if (known) this.seen[of].add(known as Token);
    const found = this.overrides.filter((at) => at.of === of && identities.includes(at.target));
    for (const override of found) this.matched.add(override);
    return found.at(-1)?.replacement;
  }

  private provider(spec: ProviderSpec): ProviderSpec {
    const factory = spec.source.kind === 'factory' ? spec.source.useFactory : undefined;
    const source = this.find('provider', [...spec.tokens, spec.implicitToken, factory]);
    return source ? replaced(spec, source) : spec;
  }

  private layer(layer: LayerDeclaration): LayerDeclaration {
    const provider = layer.provider && this.provider(layer.provider);
    const source = this.find('middleware', [layer.use, layer.name]);
    if (!source) return { ...layer, provider };

    const label = layer.name ?? tokenName(layer.use as Token);
    const method = LAYER_METHOD[layer.kind];
    if (source.kind === 'value' && !isUsable(source.useValue, method)) {
      this.faults.push(unusableLayer(label, source.useValue, method));
    }
    if (!provider && source.kind === 'value' && typeof source.useValue === 'function') {
      return { ...layer, use: source.useValue };
    }
    // A class stays a provider, because what is beneath it may inject it.
    const spec = replaced(layer.provider ?? layerSpec(label, source), asInstance(source, method));
    return {
      ...layer,
      provider: { ...spec, eager: spec.eager || startsAsynchronously({ ...spec, source }) },
    };
  }
}

function isUsable(layer: unknown, method: string): boolean {
  if (typeof layer === 'function') return !isClass(layer);
  return typeof (Object(layer) as Record<string, unknown>)[method] === 'function';
}

/** A provider for a layer that was a plain function, and so had no scope to keep. */
function layerSpec(label: string, source: Replacement): ProviderSpec {
  const declared = source.kind === 'class' ? declaredLifetime(source.useClass) : undefined;
  const lifetime = (declared as Lifetime | undefined) ?? 'singleton';
  return { label, tokens: [Symbol(label)], lifetime, source };
}

/** Makes a source that gives a plain function give an object with that function as its method. */
function asInstance(source: Replacement, method: string): Replacement {
  const wrap = (made: unknown): unknown => (typeof made === 'function' ? { [method]: made } : made);
  if (source.kind === 'class') return source;
  if (source.kind === 'value') return { ...source, useValue: wrap(source.useValue) };
  const useFactory: Factory = (...dependencies) => {
    const made = source.useFactory(...dependencies);
    return isThenable(made) ? made.then(wrap) : wrap(made);
  };
  // The graph check holds `inject` against the number of parameters.
  Object.defineProperty(useFactory, 'length', { value: source.useFactory.length });
  return { ...source, useFactory };
}

/** It keeps its names and its scope, and is still awaited if the original was. */
function replaced(spec: ProviderSpec, source: Replacement): ProviderSpec {
  const standIn = source.kind === 'class' ? tokenName(source.useClass) : 'The override';
  return {
    ...spec,
    label: source.kind === 'value' ? spec.label : `${standIn} (in place of ${spec.label})`,
    // An alias has no scope of its own to keep.
    lifetime: spec.source.kind === 'existing' ? 'singleton' : spec.lifetime,
    eager: startsAsynchronously(spec),
    startsFirst: undefined,
    dispose: undefined,
    onReady: undefined,
    onStop: undefined,
    source,
  };
}
