import { lookUp } from '../../container/binding';
import type { Graph } from '../../container/graph';
import { tokenName } from '../../container/token';
import type { PlanNode } from '../../plan/plan';
import { membersOf, type Need } from './providers';

/** Whether `prop` is `injected()`. The declaration then holds a default, which would mislead. */
export function isLate({ late }: PlanNode, prop: string): boolean {
  return late?.injected.some((injected) => injected.prop === prop) ?? false;
}

/** `origin from env`, for each of a tag's `injected()` props. */
export function latePropsOf({ late }: PlanNode): string[] {
  return [...new Set(late?.injected.map(({ prop, token }) => `${prop} from ${tokenName(token)}`))];
}

/** The singletons that those props come from. */
export function lateNeedsOf({ late, ownScope }: PlanNode, graph: Graph): Need[] {
  return [...new Set(late?.injected.map(({ token }) => token))].flatMap((token) => {
    const binding = lookUp(graph.tableOf(ownScope), token);
    return (binding ? membersOf(binding) : []).map((member) => ({
      name: tokenName(token),
      binding: member,
    }));
  });
}
