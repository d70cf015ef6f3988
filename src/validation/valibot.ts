import { isRecord, joinPath, type Issue } from './outcome';
import { LENIENT } from './text-converter';

export interface ValibotNode {
  type: string;
  entries?: Record<string, ValibotNode>;
  wrapped?: ValibotNode;
  item?: ValibotNode;
  value?: ValibotNode;
  options?: unknown[];
  literal?: unknown;
  getter?: (input: unknown) => ValibotNode;
  fallback?: unknown;
}

/** Valibot keeps its JSON Schema converter in another package, but its schemas are plain data. */
export function describeValibot(node: ValibotNode): object {
  return { ...describeValibotType(node), [LENIENT]: 'fallback' in node };
}

function describeValibotType(node: ValibotNode): object {
  if (node.wrapped) return describeValibot(node.wrapped);
  if (node.item) return { type: 'array', items: describeValibot(node.item) };
  if (node.entries) {
    const entries = Object.entries(node.entries).map(([key, item]) => [key, describeValibot(item)]);
    return { type: 'object', properties: Object.fromEntries(entries) };
  }
  if (node.type === 'record' && node.value) {
    return { type: 'object', additionalProperties: describeValibot(node.value) };
  }
  if (node.type === 'literal') return { const: node.literal };
  if (node.type === 'picklist' || node.type === 'enum') return { enum: node.options };
  if (node.options) return { anyOf: (node.options as ValibotNode[]).map(describeValibot) };
  return ['string', 'number', 'boolean', 'date'].includes(node.type) ? { type: node.type } : {};
}

/** Valibot reads an array as an object with no fields. Notes each place where it would. */
export function noteArraysForObjects(
  node: ValibotNode | undefined,
  value: unknown,
  path: string,
  issues: Issue[],
): void {
  if (!node || typeof value !== 'object' || value === null || 'fallback' in node) return;
  const inner = node.wrapped ?? node.getter?.(value);
  if (inner) return noteArraysForObjects(inner, value, path, issues);

  const wantsObject = node.entries !== undefined || node.type === 'record';
  if (wantsObject && !isRecord(value)) {
    issues.push({ path, message: 'must be an object' });
  } else if (wantsObject || node.item) {
    for (const key of Object.keys(node.entries ?? value)) {
      const child = node.entries?.[key] ?? node.item ?? node.value;
      noteArraysForObjects(
        child,
        (value as Record<string, unknown>)[key],
        joinPath(path, key),
        issues,
      );
    }
  }
}
