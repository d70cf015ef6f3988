import type { ProviderScope, ProviderSpec } from '../container/provider-spec';
import type { PlanNode } from './plan';

const ambient = (name: 'log' | 'request'): ProviderSpec => ({
  label: `"${name}"`,
  tokens: [name],
  lifetime: name === 'log' ? 'transient' : 'request',
  source: { kind: 'ambient', name },
});

const input = (name: string): ProviderSpec => ({
  label: `"${name}"`,
  tokens: [name],
  lifetime: 'request',
  source: { kind: 'input', name },
});

function databaseMap(names: string[]): ProviderSpec {
  const useFactory = (...databases: unknown[]): object =>
    Object.freeze(Object.fromEntries(names.map((name, index) => [name, databases[index]])));
  return {
    label: '"dbs"',
    tokens: ['dbs'],
    lifetime: 'singleton',
    gathers: true,
    source: { kind: 'factory', useFactory, inject: names.map((name) => `dbs.${name}`) },
  };
}

/** Gives each node its scopes, and returns them all. `nodes` lists parents first. */
export function assignScopes(nodes: PlanNode[]): ProviderScope[] {
  const scopes: ProviderScope[] = [];
  const databaseNames = new Map<PlanNode | undefined, string[]>();

  for (const node of nodes) {
    const { declaration } = node;
    const open = (providers: readonly ProviderSpec[], more?: Partial<ProviderScope>): void => {
      node.scope = { parent: node.scope, place: node, depth: node.depth, providers, ...more };
      scopes.push(node.scope);
    };
    let names = databaseNames.get(node.parent) ?? [];
    if (node.parent) node.scope = node.parent.scope;

    if (declaration.kind === 'server') open([ambient('log'), ambient('request')]);
    if (declaration.kind === 'logger') open([ambient('log')]);
    const exported = declaration.kind === 'providers' ? declaration.exports : undefined;
    if (declaration.kind === 'providers') open(declaration.providers, { isPrivate: !!exported });
    if ('provider' in declaration && declaration.provider) open([declaration.provider]);
    node.ownScope = node.scope;

    // It stands beside the private scope, not beneath it, so what it leaves out shadows nothing.
    if (exported) {
      open([], {
        parent: node.ownScope.parent,
        exports: { from: node.ownScope, tokens: exported },
      });
    }
    // These come in a scope of their own, so that the tag's provider cannot depend on them.
    if ('provides' in declaration && declaration.provides.length > 0) {
      const { provides, rebinds } = declaration;
      open(provides.map(input), { rebinds: rebinds.length > 0 ? rebinds : undefined });
    }
    if (declaration.kind === 'providers' && declaration.isDatabase) {
      names = [...new Set([...names, ...declaration.providers.flatMap(databaseNamesOf)])];
      open([databaseMap(names)]);
    }
    databaseNames.set(node, names);
  }
  return scopes;
}

function databaseNamesOf({ tokens }: ProviderSpec): string[] {
  return tokens.flatMap((token) => /^dbs\.(.+)$/s.exec(String(token))?.[1] ?? []);
}
