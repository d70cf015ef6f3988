import { tableWith } from '../container/binding';
import type { Graph } from '../container/graph';
import { ambiguousToken, missingToken } from '../container/graph-faults';
import type { Fault } from '../errors/fault';
import { displayPlace } from '../errors/place';
import type { PlanNode } from '../plan/plan';
import type { CompiledSchema } from '../validation/compile';
import type { ConstraintClass } from '../validation/constraints';

type Checked = [PlanNode, Pick<CompiledSchema, 'warnings' | 'constraints'>];

/** Gives the warnings about routes' and tasks' schemas, and adds their constraints' faults. */
export function schemaWarnings(schemas: Checked[], graph: Graph, faults: Fault[]): string[] {
  const warnings = new Set<string>();
  const tables = [...graph.tables.values()];
  const withNeeds = new Set(
    tables.flatMap(({ byToken }) =>
      [...byToken].flatMap(([token, { dependencies }]) => (dependencies.length > 0 ? [token] : [])),
    ),
  );
  for (const [node, schema] of schemas) {
    for (const warning of schema.warnings) warnings.add(warning);
    for (const type of schema.constraints) {
      const holder = tableWith(graph.tableOf(node.scope), type);
      if (holder?.ambiguous.has(type)) faults.push(ambiguousConstraint(type, node));
      // One warning for a class is enough.
      if (!holder && withNeeds.delete(type)) warnings.add(outOfReach(type, node, graph));
    }
  }
  return [...warnings];
}

function ambiguousConstraint(type: ConstraintClass, place: PlanNode): Fault {
  const fix = `The schema here has it as a constraint. Give one of them token={${type.name}}.`;
  return { ...ambiguousToken(type), fix, place };
}

function outOfReach(type: ConstraintClass, node: PlanNode, graph: Graph): string {
  const { details = [], fix } = missingToken(
    type,
    graph.tableOf(node.scope),
    graph.tables.values(),
  );
  const summary = `No tag above ${displayPlace(node)} provides its schema's constraint ${type.name}, so it gets none of its dependencies from the tree.`;
  return [summary, ...details, fix].join(' ');
}
