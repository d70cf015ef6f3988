import { displayPlace } from '../../errors/place';
import { isKind } from '../../plan/nodes';
import type { PlanNode } from '../../plan/plan';

/** Warns of a `Cors` that is more open than was meant. One with late props waits for their values. */
export function corsWarnings(node: PlanNode): string[] {
  if (!isKind(node, 'cors') || (node.late && !node.late.values)) return [];
  const { origin, credentials } = node.declaration.options;
  if (origin === undefined && node.late?.injected.some(({ prop }) => prop === 'origin')) {
    return [
      `${displayPlace(node)} allows any origin, because injected() gave undefined for "origin". Give false for none, or "*" for any.`,
    ];
  }
  const origins: unknown[] = [origin ?? '*'].flat();
  if (!credentials || !(origins.includes('*') || origins.includes(true))) return [];
  const effect = origins.includes('*')
    ? 'Browsers refuse credentials with "*".'
    : "Any website can then make requests with your users' cookies.";
  return [
    `${displayPlace(node)} allows any origin together with credentials. ${effect} List the origins instead.`,
  ];
}
