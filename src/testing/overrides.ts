import { declaredLifetime } from '../container/decorators';
import { startsAsynchronously, type Lifetime } from '../container/provider-spec';
import type { ProviderSource, ProviderSpec } from '../container/provider-spec';
import { describeToken, tokenName, type Token } from '../container/token';
import type { Fault } from '../errors/fault';
import { nearMiss } from '../errors/near-miss';
import type { Declaration, LayerDeclaration } from '../plan/plan';

export type Replacement = ProviderSource & { kind: 'class' | 'factory' | 'value' };

export interface Override {
  of: 'provider' | 'middleware';
  target: Token;
  replacement: Replacement;
}

/** Replaces providers and layers as the plan is made, so the originals never reach the container. */
export class Overrides {
  private readonly matched = new Set<Override>();
  private readonly seen = { provider: new Set<string>(), middleware: new Set<string>() };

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

  /** One for each override that has matched nothing. */
  faults(): Fault[] {
    return this.overrides
      .filter((override) => !this.matched.has(override))
      .map(({ of, target }) => {
        const name = tokenName(target);
        const meant = nearMiss(name, this.seen[of]);
        const other = of === 'provider' ? 'middleware' : 'provider';
        const details = [];
        if (this.seen[of].has(name))
          details.push('Something else has that name. Is its module loaded twice?');
        else if (this.seen[other].has(name))
          details.push(`It is a ${other}: use ${METHOD[other]}().`);
        else if (meant) details.push(`Did you mean "${meant}"?`);
        return {
          code: 'TAG_INVALID_OVERRIDE',
          summary: `${METHOD[of]}(${describeToken(target)}) matches nothing in the tree.`,
          details,
          fix: `Pass the name, the class or the function of a ${of} that the tree holds.`,
        };
      });
  }

  /** Of several that match, the one written last wins. */
  private find(of: Override['of'], identities: unknown[]): Replacement | undefined {
    for (const known of identities) if (known) this.seen[of].add(tokenName(known as Token));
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
    if (source.kind === 'value' && typeof source.useValue === 'function') {
      return { ...layer, use: source.useValue, provider: undefined };
    }
    const label = layer.name ?? tokenName(layer.use as Token);
    const fresh: ProviderSpec = { label, tokens: [Symbol(label)], lifetime: 'singleton', source };
    return { ...layer, provider: replaced(provider ?? withDeclaredLifetime(fresh), source) };
  }
}

const METHOD = { provider: 'overrideProvider', middleware: 'overrideMiddleware' };

function withDeclaredLifetime(spec: ProviderSpec): ProviderSpec {
  if (spec.source.kind !== 'class') return spec;
  return {
    ...spec,
    lifetime: (declaredLifetime(spec.source.useClass) as Lifetime | undefined) ?? spec.lifetime,
  };
}

/** It keeps its names and its scope, and is still awaited if the original was. */
function replaced(spec: ProviderSpec, source: Replacement): ProviderSpec {
  return {
    ...spec,
    label:
      source.kind === 'class' ? `${source.useClass.name} (overriding ${spec.label})` : spec.label,
    // An alias has no scope of its own to keep.
    lifetime: spec.source.kind === 'existing' ? 'singleton' : spec.lifetime,
    eager: startsAsynchronously(spec),
    dispose: undefined,
    source,
  };
}
