import { lookUp, needsOf, type Binding } from '../../container/binding';
import { REQUEST_PROPS, startsAsynchronously } from '../../container/provider-spec';
import { isKind } from '../../plan/nodes';
import { definedAt } from '../reading';
import { isDatabaseMap, nameOf } from '../reports/providers';
import { warningAt, type LayerNode, type Reader, type Readers } from './readers';

/** Warns of a handler whose provider goes round a layer above, as round a transaction. */
export function hiddenValues(reader: Reader, readers: Readers): string[] {
  if (isKind(reader.node, 'middleware', 'interceptor', 'limiter')) return [];
  const layers = readers.layersAbove(reader.node);
  const wanted = reader.reads.filter(({ isOptional }) => !isOptional).map(({ name }) => name);
  const providers = [...new Set(wanted)].flatMap((name) => {
    const binding = lookUp(reader.table, name);
    const replaces = (layer: LayerNode): boolean =>
      layer.depth >= (binding?.scope.depth ?? 0) && readers.addedBy(layer).includes(name);
    return binding && !layers.some(replaces) ? [{ name, binding }] : [];
  });

  return layers.flatMap((layer) =>
    readers.addedBy(layer).flatMap((hiddenName) => {
      const hidden = lookUp(readers.graph.tableOf(layer.ownScope), hiddenName);
      if (!hidden || REQUEST_PROPS.includes(hiddenName)) return [];
      return providers.flatMap(({ name, binding }) => {
        const chain = chainTo(hidden, binding);
        if (!chain) return [];
        const summary = `${reader.subject} reads "${name}", which still holds the "${hiddenName}" that ${layer.label} hides.`;
        const lines = [summary, chain.map(nameOf).join(' -> ')];
        return warningAt(reader, definedAt(reader.owner), lines, fixFor(chain, layer, hiddenName));
      });
    }),
  );
}

function outlivesRun({ spec }: Binding): boolean {
  return spec.lifetime === 'singleton' || spec.per !== undefined;
}

/** The shortest chain of dependencies from `start` that ends in `hidden`. */
function chainTo(hidden: Binding, start: Binding): Binding[] | undefined {
  const chains = new Map([[start, [start]]]);
  for (const [binding, chain] of chains) {
    if (binding === hidden && binding !== start && !hasDoneItsWork(chain)) return chain;
    if (binding === hidden || isDatabaseMap(binding)) continue;
    for (const need of needsOf(binding)) if (!chains.has(need)) chains.set(need, [...chain, need]);
  }
  return undefined;
}

/**
 * An awaited provider in the middle of a chain has usually loaded something, such as a secret or
 * the signed-in user. Unless `rebinds` alone would mend the chain, that is taken to be meant.
 */
function hasDoneItsWork(chain: Binding[]): boolean {
  const holders = chain.slice(0, -1);
  return (
    holders.some(outlivesRun) && holders.slice(1).some(({ spec }) => startsAsynchronously(spec))
  );
}

function fixFor(chain: Binding[], { label, declaration }: LayerNode, name: string): string {
  const lasting = chain.slice(0, -1).filter(outlivesRun).map(nameOf);
  const steps = [
    ...(lasting.length > 0 ? [`${lasting.join(' and ')} scope="request"`] : []),
    ...(declaration.rebinds.includes(name) ? [] : [`${label} rebinds={['${name}']}`]),
  ];
  const mend = steps.length > 0 ? `Give ${steps.join(', and ')}.` : `Have it inject "${name}".`;
  return `${mend} If it is meant to keep the outer one, take it with container.resolve().`;
}
