import type { Inspection } from '../../app/inspect';
import type { Binding } from '../../container/binding';
import type { Graph } from '../../container/graph';
import { tokenName } from '../../container/token';
import type { Fault } from '../../errors/fault';
import type { Place } from '../../errors/place';
import { isKind, isQueue } from '../../plan/nodes';
import type { PlanNode } from '../../plan/plan';
import { lateNeedsOf, latePropsOf } from './late-props';
import { sourceOf, titleOf } from './names';
import {
  dependenciesOf,
  lifetimeOf,
  nameOf,
  providersOf,
  remadeAt,
  traitsOf,
  type Need,
} from './providers';
import { optionsSetBy } from './route-options';
import { describeQueue, triggersOf } from './tasks';

/** A tag, or one of the providers of a `Providers` tag. It holds names, and never a value. */
export interface Box {
  id: string;
  parent: Box | undefined;
  node: PlanNode;
  kind: PlanNode['declaration']['kind'];
  title: string;
  /** The scope and the class of a provider, the names that a layer adds, a task's schedule. */
  detail: string;
  source: string;
  /** Whether it is one entry of its parent's list. */
  isEntry: boolean;
  needs: { name: string; box: Box }[];
  faults: Fault[];
}

export interface Diagram {
  /** Each after its parent, in source order. */
  boxes: Box[];
  boxOf(place: Place | undefined): Box;
}

/** What both kinds of `graph` draw. */
export function diagramOf({ plan, graph, faults }: Inspection): Diagram {
  const boxes: Box[] = [];
  const byPlace = new Map<Place | undefined, Box>();
  const byBinding = new Map<Binding, Box>();
  const add = (
    node: PlanNode,
    parent: Box | undefined,
    bindings: Binding[],
    entry?: string,
  ): Box => {
    const box: Box = {
      id: `n${boxes.length}`,
      parent,
      node,
      kind: node.declaration.kind,
      title: entry ?? titleOf(node),
      detail: [
        ...bindings.map((binding) => detailOf(binding, graph)),
        ...(entry === undefined ? [...notesOn(node, graph), ...latePropsOf(node)] : []),
      ].join(', '),
      source: entry === undefined ? sourceOf(node) : '',
      isEntry: entry !== undefined,
      needs: [],
      faults: [],
    };
    boxes.push(box);
    for (const binding of bindings) byBinding.set(binding, box);
    return box;
  };
  // A tag that could not be read has a place of its own, which is not in the plan.
  const boxOf = (place: Place | undefined): Box => {
    let at = place;
    while (at && !byPlace.has(at)) {
      const { origin, parent } = at;
      at = plan.nodes.find((node) => origin !== undefined && node.origin === origin) ?? parent;
    }
    return byPlace.get(at) ?? (boxes[0] as Box);
  };

  for (const node of plan.nodes) {
    const bindings = providersOf(node, graph);
    const isList = isKind(node, 'providers') && bindings.length > 1;
    const box = add(node, byPlace.get(node.parent), isList ? [] : bindings);
    byPlace.set(node, box);
    if (isList) for (const binding of bindings) add(node, box, [binding], nameOf(binding));
  }
  const addNeeds = (box: Box, needs: Need[]): void => {
    for (const { name, binding } of needs) {
      const target = byBinding.get(binding.original ?? binding) ?? boxOf(binding.scope.place);
      box.needs.push({ name, box: target });
    }
  };
  for (const [binding, box] of byBinding) addNeeds(box, dependenciesOf(binding));
  // A tag that is a provider has these among its dependencies.
  for (const node of plan.nodes.filter((at) => !isKind(at, 'providers'))) {
    addNeeds(boxOf(node), lateNeedsOf(node, graph));
  }
  for (const fault of faults) boxOf(fault.place).faults.push(fault);
  return { boxes, boxOf };
}

function detailOf(binding: Binding, graph: Graph): string {
  const { source } = binding.spec;
  if (source.kind === 'input') {
    return `${binding.scope.rebinds?.includes(source.name) ? 'rebinds' : 'adds'} ${source.name}`;
  }
  const isNamedApart = source.kind === 'class' && source.useClass.name !== nameOf(binding);
  const what = isNamedApart
    ? `${lifetimeOf(binding)} ${source.useClass.name}`
    : lifetimeOf(binding);
  return [what, ...traitsOf(binding, graph)].join(', ');
}

/** What a tag says besides what it provides. */
function notesOn(node: PlanNode, graph: Graph): string[] {
  if (isKind(node, 'task')) return triggersOf(node);
  if (isQueue(node)) return [describeQueue(node, graph)];
  const exported = node.scope.place === node ? node.scope.exports?.tokens : undefined;
  if (exported) return [`exports ${exported.map(tokenName).join(', ') || 'nothing'}`];
  const remade = remadeAt(node, graph).map(nameOf);
  if (remade.length > 0) return [`makes afresh ${remade.join(', ')}`];
  return optionsSetBy(node).map(({ name, value }) => `${name} ${value}`.trim());
}
