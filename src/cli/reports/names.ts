import { displayFile, locationOf, type Place } from '../../errors/place';
import { isKind } from '../../plan/nodes';
import type { PlanNode } from '../../plan/plan';

/** A tag's label, or a route's method and whole URL. */
export function titleOf(node: PlanNode): string {
  return isKind(node, 'route') ? `${node.declaration.method} ${node.url}` : node.label;
}

/** Where a tag was written: `src/app.tsx:12`. */
export function sourceOf(place: Place): string {
  const location = locationOf(place);
  return location ? displayFile(location.file, location.line) : '';
}

export function countOf(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
