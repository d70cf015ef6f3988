import type { Inspection } from '../../app/inspect';
import type { ProviderScope } from '../../container/provider-spec';
import { ancestorsOf, isKind } from '../../plan/nodes';
import type { LayerDeclaration, PlanNode } from '../../plan/plan';
import type { Draft } from './draft';
import { quoted, unionOf, type Field } from './printing';
import { ProviderTypes } from './provider-types';
import type { Given } from './references';

export type LayerNode = PlanNode<LayerDeclaration>;

export const isLayer = (node: PlanNode): node is LayerNode =>
  isKind(node, 'middleware', 'interceptor');

/** The types of all that the tags above a place supply. */
export class ScopeTypes {
  private readonly providers: ProviderTypes;
  private readonly known = new Map<PlanNode, string>();
  private readonly ways = new Map<PlanNode, string>();

  constructor(
    private readonly draft: Draft,
    private readonly app: Inspection,
    private readonly propsOf: (layer: LayerNode) => string,
  ) {
    this.providers = new ProviderTypes(draft, app.plan, (layer) => this.beneath(layer));
  }

  /** What a layer among `unread` adds is left out, but for the names in its `provides`. */
  above(node: PlanNode, unread: ReadonlySet<object> = new Set()): string {
    const skipped = (at: PlanNode): boolean => isLayer(at) && unread.has(at.declaration.use);
    if (!node.parent) return '$.Root';
    if (!ancestorsOf(node).some(skipped)) return this.beneath(node.parent);
    return this.build(node.parent, (at) => this.above(at, unread), skipped);
  }

  private beneath(node: PlanNode): string {
    let type = this.known.get(node);
    if (type !== undefined) return type;
    const { parent } = node;
    if (parent && !isLayer(node) && node.scope === parent.scope) return this.beneath(parent);
    type = this.build(node, (at) => this.above(at));
    this.known.set(node, type);
    return type;
  }

  /** The providers between two layers make one flat type: a chain would soon be too deep. */
  private build(
    node: PlanNode,
    above: (node: PlanNode) => string,
    skipped?: (node: PlanNode) => boolean,
  ): string {
    const { declarations } = this.draft;
    const define = (type: string): string => this.draft.alias('Beneath', node.label, type);
    if (isLayer(node)) {
      const { provides, rebinds } = node.declaration;
      const names = [provides, rebinds].map((list) => unionOf(list.map(quoted)));
      const outer = above(node);
      const ways = skipped?.(node) ? 'object' : this.waysOf(node);
      return define(`$.Beneath<${outer}, ${ways}, ${names.join(', ')}>`);
    }
    let first = node;
    while (first.parent && !isLayer(first.parent)) first = first.parent;
    const outer = above(first);
    const fields = this.providedBetween(node.scope, first.parent?.scope);
    if (fields.length === 0) return outer;
    const own = declarations.defineInterface(declarations.reserve('From', node.label), fields);
    return define(`$.Over<${outer}, ${own}>`);
  }

  private providedBetween(inner: ProviderScope, outer: ProviderScope | undefined): Field[] {
    const fields = new Map<string, Field>();
    for (let at: ProviderScope | undefined = inner; at && at !== outer; at = at.parent) {
      for (const [name, binding] of this.app.graph.tableOf(at).byToken) {
        if (typeof name !== 'string' || fields.has(name) || name === 'request') continue;
        if (at.parent) fields.set(name, { name, type: this.providers.of(binding) });
      }
    }
    return [...fields.values()].reverse();
  }

  private waysOf(node: LayerNode): string {
    const known = this.ways.get(node);
    if (known) return known;
    const { kind, use } = node.declaration;
    const parameters = (): string => {
      const props = this.propsOf(node);
      const rest = '$.Request<unknown>["request"], $.Request<unknown>["reply"]';
      const next = 'import("tagliatelle").Next';
      return this.draft.alias(
        'Arguments',
        node.label,
        `[${props}, ${kind === 'middleware' ? rest : next}]`,
      );
    };
    const given = { value: use, node, steps: ['use'], parameters };
    const type = this.draft.references.typeOf(given);
    if (type) this.noteUnstated(node, given);
    else this.draft.unknown(`what ${node.label} adds`, node, 'Export the layer from a module.');
    const reader = kind === 'middleware' ? '$.FromMiddleware' : '$.FromInterceptor';
    // JSX is otherwise taken to halt.
    const unseen = this.augments(node, given) ? ' | object' : '';
    const ways = type ? `${reader}<${type}>${unseen}` : 'object';
    this.ways.set(node, ways);
    return ways;
  }

  private augments({ declaration }: LayerNode, given: Given): boolean {
    const text = declaration.kind === 'middleware' && this.draft.references.sourceOf(given);
    return /<Augment\b/.test(text || '');
  }

  /** Only the compiler knows for sure, so this goes by the two ways of adding a prop that it cannot see. */
  private noteUnstated(node: LayerNode, given: Given): void {
    const { kind, provides, rebinds } = node.declaration;
    const text = this.draft.references.sourceOf(given) ?? '';
    const names = provides.filter((name) => !rebinds.includes(name)).map(quoted);
    const subject = names.join(', ') || `what ${node.label} adds`;
    if (this.augments(node, given)) {
      this.draft.unknown(subject, node, 'Return a plain object in place of <Augment>.');
    }
    const adds = names.length > 0 || (rebinds.length === 0 && /\bnext\(\s*[^\s)]/.test(text));
    if (kind === 'interceptor' && adds && /\bnext\s*(?:[,)]|:\s*Next\s*[,)])/.test(text)) {
      this.draft.unknown(
        subject,
        node,
        'State what it adds, as in (props, next: Next<{ tx: Tx }>).',
      );
    }
  }
}
