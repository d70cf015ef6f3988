import { element, type Component } from '../../jsx/element';
import { SLOT, type Expansion, type Slot } from '../expansion';
import type { PlanNode } from '../plan';

interface Setting {
  /** What the component's tags go beneath. */
  node: PlanNode;
  /** The fault's summary, if the component drops its children. */
  lost: string;
  expansion: Expansion;
}

/** Expands a `_config` or a method's config. `fill` adds what its `children` stand for. */
export async function expandAround(
  component: Component,
  fill: Slot[typeof SLOT],
  { node, lost, expansion }: Setting,
): Promise<void> {
  let rendered = false;
  const slot: Slot = Object.assign(() => undefined, {
    [SLOT]: (inner: PlanNode) => {
      rendered = true;
      return fill(inner);
    },
  });
  const children = element(slot, {}, undefined);
  const seen = await expansion.expand(element(component, { children }, undefined), node);
  if (rendered || seen === 'failed') return;
  expansion.report({
    code: 'TAG_INVALID_CONFIG',
    summary: lost,
    fix: 'Take { children } as a prop, and put {children} inside the tags that should cover them.',
    place: node,
  });
}
