import { lookUp, type ScopeTable } from '../../container/binding';
import type { Graph } from '../../container/graph';
import { displayFile, displayPlace } from '../../errors/place';
import { ancestorsOf, isKind } from '../../plan/nodes';
import type { LayerDeclaration, Plan, PlanNode, PropsReader } from '../../plan/plan';
import { definedAt, readFunction, readLayer } from '../reading';
import type { LayerReading, Reading } from '../reading';
import { titleOf } from '../reports/names';

export type LayerNode = PlanNode<LayerDeclaration>;

/** One of the user's functions that is given the props, at its place in the tree. */
export interface Reader extends Reading, Pick<PropsReader, 'extra' | 'isOpen'> {
  node: PlanNode;
  /** What a sentence calls it: "The handler of GET /user". */
  subject: string;
  table: ScopeTable;
}

/** Who reads props and who adds them, throughout one app. Each function is read when it is first asked about. */
export class Readers {
  private readonly layers = new Map<object, Map<string, LayerReading>>();
  private adders: Map<string, LayerNode[]> | undefined = undefined;

  constructor(
    readonly plan: Plan,
    readonly graph: Graph,
  ) {}

  at(node: PlanNode): Reader[] {
    const reader = (subject: string, reading: Reading, more?: object): Reader => {
      return { ...reading, ...more, node, subject, table: this.graph.tableOf(node.ownScope) };
    };
    if (isKind(node, 'middleware', 'interceptor')) return [reader(node.label, this.layer(node))];
    return functionsAt(node).flatMap(({ role, use, extra, isOpen }) =>
      typeof use === 'function'
        ? reader(`The ${role} of ${titleOf(node)}`, readFunction(use), { extra, isOpen })
        : [],
    );
  }

  layer({ declaration }: LayerNode): LayerReading {
    const byKind = this.layers.get(declaration.use) ?? new Map<string, LayerReading>();
    const reading = byKind.get(declaration.kind) ?? readLayer(declaration);
    this.layers.set(declaration.use, byKind.set(declaration.kind, reading));
    return reading;
  }

  layersAbove(node: PlanNode): LayerNode[] {
    return ancestorsOf(node).filter((at) => isKind(at, 'middleware', 'interceptor'));
  }

  /** The names that a layer declares, and those that its code shows. */
  addedBy(node: LayerNode): string[] {
    return [...new Set([...node.declaration.provides, ...this.layer(node).adds.names])];
  }

  /** The layers anywhere in the tree that add `name`. */
  addersOf(name: string): LayerNode[] {
    if (!this.adders) {
      this.adders = new Map();
      for (const node of this.plan.nodes.filter((at) => isKind(at, 'middleware', 'interceptor'))) {
        for (const added of this.addedBy(node)) {
          if (!this.adders.get(added)?.push(node)) this.adders.set(added, [node]);
        }
      }
    }
    return this.adders.get(name) ?? [];
  }

  /** Whether a tag above the reader supplies `name`, on any of its paths. */
  supplies({ node, table, extra }: Reader, name: string): boolean {
    if (lookUp(table, name) || extra?.includes(name)) return true;
    // What a function declares at one of its places, it adds at the others too.
    const above = new Set(this.layersAbove(node).map(({ declaration }) => declaration.use));
    return this.addersOf(name).some(({ declaration }) => above.has(declaration.use));
  }
}

function functionsAt(node: PlanNode): readonly PropsReader[] {
  if (isKind(node, 'route') && node.declaration.readers) return node.declaration.readers;
  if (isKind(node, 'route', 'task')) return [{ role: 'handler', use: node.declaration.handler }];
  if (isKind(node, 'limiter')) return [{ role: 'key', use: node.declaration.key }];
  if (!isKind(node, 'plugin')) return [];
  return node.declaration.integration.readers?.(node.declaration.props) ?? [];
}

/** A warning in the shape of a fault: what is wrong, where, and what to do. */
export function warningAt(
  { node }: Reader,
  where: { file: string; line?: number } | undefined,
  [summary, ...details]: string[],
  fix: string,
): string {
  const place = displayPlace(node);
  const file = where && displayFile(where.file, where.line);
  const context = [...details, `at ${place}`];
  if (file && !place.endsWith(`(${file})`)) context.push(`in ${file}`);
  return [summary, ...context.map((line) => `  ${line}`), fix].join('\n');
}

export function isLibrary(file: string): boolean {
  return /^node:|[\\/]node_modules[\\/]/.test(file);
}

/** A library that is handed the props may probe them for anything, as for a `then`. */
export function isOwnRead(reader: Reader, { owner }: { owner: object }): boolean {
  return owner === reader.owner || !isLibrary(definedAt(owner)?.file ?? '');
}
