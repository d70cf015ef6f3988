import type { Inspection } from '../../app/inspect';
import { ancestorsOf, descend, isKind } from '../../plan/nodes';
import type { PlanNode } from '../../plan/plan';
import type { Draft } from './draft';
import { checkedInput, checkedParts } from './input-types';
import { objectOf, unionOf, type Field } from './printing';
import { isLayer, ScopeTypes } from './scope-types';
import { requestType } from './url-types';

type Way = 'request' | 'task';

const SOCKET = { name: 'socket', type: 'import("tagliatelle/websocket").SocketProps["socket"]' };

/** The props of each function and class that the tree calls with props. */
export class FunctionTypes {
  /** In the order in which they first appear. */
  readonly places = new Map<object, PlanNode[]>();
  private readonly scopes: ScopeTypes;
  private readonly upstream = new Map<object, Set<object>>();

  constructor(
    private readonly draft: Draft,
    app: Inspection,
  ) {
    this.scopes = new ScopeTypes(draft, app, (layer) =>
      this.propsAt([layer], layer.declaration.use),
    );
    for (const node of app.plan.nodes) {
      for (const called of calledBy(node)) {
        if (!this.places.get(called)?.push(node)) this.places.set(called, [node]);
      }
    }
  }

  propsOf(called: object): string {
    return this.propsAt(this.places.get(called) ?? [], called);
  }

  /** A union has only the props that all of its members have. */
  private propsAt(nodes: PlanNode[], called: object): string {
    const places = nodes.flatMap((node) => waysTo(node).map((way) => ({ node, way })));
    const isMixed = new Set(places.map(({ way }) => way)).size > 1;
    const unread = this.circularFor(called);
    const types = places.map(({ node, way }) => {
      const own = way === 'task' ? '$.Task' : requestType(node);
      const other = `$.Without<${way === 'task' ? '$.Request<unknown>' : '$.Task'}>`;
      const props = `$.Over<${isMixed ? `${own} & ${other}` : own}, ${this.scopes.above(node, unread)}>`;
      const last = this.addedLast(node);
      return last.length > 0 ? `$.Over<${props}, ${objectOf(last)}>` : props;
    });
    return `$.Props<${unionOf(types)}>`;
  }

  private addedLast(node: PlanNode): Field[] {
    if (isKind(node, 'route')) return checkedParts(node, this.draft);
    if (isKind(node, 'plugin')) return node.declaration.integration.name === 'WS' ? [SOCKET] : [];
    return isKind(node, 'task') ? checkedInput(node, this.draft) : [];
  }

  /**
   * What a layer adds may depend on its props, so two layers that are used in both orders would
   * define each other. The one that comes first in the tree does without what the other adds.
   */
  private circularFor(called: object): Set<object> {
    const circular = [...this.layersAbove(called)].filter((other) =>
      this.layersAbove(other).has(called),
    );
    if (circular.length === 0) return new Set();
    const order = [...this.places.keys()];
    return new Set(circular.filter((other) => order.indexOf(other) >= order.indexOf(called)));
  }

  /** The layers above any place of the layer `called`, those above any place of theirs, and so on. */
  private layersAbove(called: object): Set<object> {
    const known = this.upstream.get(called);
    if (known) return known;
    const nearest = (use: object): object[] =>
      (this.places.get(use) ?? [])
        .filter(isLayer)
        .flatMap((node) => ancestorsOf(node).findLast(isLayer)?.declaration.use ?? []);
    const found = new Set(nearest(called));
    for (const use of found) for (const further of nearest(use)) found.add(further);
    this.upstream.set(called, found);
    return found;
  }
}

function calledBy(node: PlanNode): object[] {
  const { declaration } = node;
  if (isLayer(node)) return [node.declaration.use];
  if (declaration.kind === 'limiter') return declaration.key ? [declaration.key] : [];
  if (declaration.kind === 'task') return [declaration.handler];
  if (declaration.kind !== 'route' && declaration.kind !== 'plugin') return [];
  const readers =
    declaration.kind === 'route'
      ? [{ use: declaration.handler, isOpen: false }, ...(declaration.readers ?? [])]
      : (declaration.integration.readers?.(declaration.props) ?? []);
  return readers.flatMap(({ use, isOpen }) => (typeof use === 'function' && !isOpen ? use : []));
}

function waysTo(node: PlanNode): Way[] {
  const beneath = isKind(node, 'limiter') ? [] : descend(node);
  if (!beneath.some((at) => isKind(at, 'task'))) return ['request'];
  return beneath.some((at) => isKind(at, 'route', 'plugin')) ? ['request', 'task'] : ['task'];
}
