import { chainToRequest, lookUp } from '../container/binding';
import type { Graph } from '../container/graph';
import { missingToken } from '../container/graph-faults';
import { describeToken, type Token } from '../container/token';
import type { Fault } from '../errors/fault';
import { isKind } from '../plan/nodes';
import type { PlanNode } from '../plan/plan';

/** A singleton that a tag takes from above, though the tag is no provider. */
interface Need {
  token: Token;
  /** Begins a sentence about it. */
  subject: string;
  isOptional?: boolean;
  ifScoped: string;
}

/** The graph check, for a limiter's store and for `injected()` props. */
export function singletonFaults(node: PlanNode, graph: Graph): Fault[] {
  return needsOf(node).flatMap((need) => faultIn(need, node, graph) ?? []);
}

function needsOf(node: PlanNode): Need[] {
  const injected = isKind(node, 'providers') ? [] : (node.late?.injected ?? []);
  const needs: Need[] = injected.map(({ prop, token }) => ({
    token,
    subject: `The prop "${prop}" of ${node.label} comes from ${describeToken(token)}`,
    ifScoped: 'A tag gets its props once, at start-up. Take the value from a singleton.',
  }));
  if (!isKind(node, 'limiter') || node.declaration.store === undefined) return needs;
  const { store: token, isStoreOptional: isOptional } = node.declaration;
  const subject = `${node.label} keeps its counters in ${describeToken(token)}`;
  return [...needs, { token, subject, isOptional, ifScoped: 'Make the store a singleton.' }];
}

function faultIn(need: Need, node: PlanNode, graph: Graph): Fault | undefined {
  const { token, subject, isOptional, ifScoped } = need;
  const table = graph.tableOf(node.ownScope);
  if (isOptional && !lookUp(table, token)) return undefined;
  const binding = lookUp(table, token) ?? graph.mock(token);
  if (!binding) {
    const advice = missingToken(token, table, graph.tables.values());
    const fix = token === 'redis' ? 'Put <Redis>, from tagliatelle/redis, above it.' : advice.fix;
    const summary = `${subject}, but no tag above provides it.`;
    return { code: 'TAG_MISSING_PROVIDER', summary, ...advice, fix, place: node };
  }
  if (!binding.needsRequest) return undefined;
  const chain = chainToRequest(binding).map(({ spec }) => spec.label);
  return {
    code: 'TAG_SCOPE_MISMATCH',
    summary: `${subject}, which is request-scoped.`,
    details: [chain.join(' -> ')],
    fix: ifScoped,
    place: node,
  };
}
