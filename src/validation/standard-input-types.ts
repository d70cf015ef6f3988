import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { LENIENT } from './text-converter';

interface ZodNode {
  _zod: { def: { type: string; in?: ZodNode } };
}

interface ValibotNode {
  type: string;
  entries?: Record<string, ValibotNode>;
  wrapped?: ValibotNode;
  item?: ValibotNode;
  options?: unknown[];
  literal?: unknown;
  fallback?: unknown;
}

/** What a schema takes as input, as JSON Schema, as far as its library tells. */
export function inputTypesOf(schema: StandardSchemaV1): unknown {
  const { vendor, jsonSchema } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>;
  if (vendor === 'valibot') return describeValibot(schema as unknown as ValibotNode);
  try {
    return jsonSchema?.input({
      target: 'draft-07',
      libraryOptions: vendor === 'zod' ? { unrepresentable: 'any', override: adjustZod } : {},
    });
  } catch {
    // The standard lets a library throw for a schema that JSON Schema cannot express.
    return undefined;
  }
}

function adjustZod(node: { zodSchema: ZodNode; jsonSchema: Record<string, unknown> }): void {
  const { def } = node.zodSchema._zod;
  if (def.type === 'date') node.jsonSchema.type = 'date';
  if (def.type === 'catch') node.jsonSchema[LENIENT] = true;
  // zod describes `preprocess` by its result, but its function expects the original text.
  if (def.in?._zod.def.type === 'transform') node.jsonSchema.type = 'string';
}

/** Valibot keeps its JSON Schema converter in another package, but its schemas are plain data. */
function describeValibot(node: ValibotNode): object {
  return { ...describeValibotType(node), [LENIENT]: 'fallback' in node };
}

function describeValibotType(node: ValibotNode): object {
  if (node.wrapped) return describeValibot(node.wrapped);
  if (node.item) return { type: 'array', items: describeValibot(node.item) };
  if (node.entries) {
    const entries = Object.entries(node.entries).map(([key, item]) => [key, describeValibot(item)]);
    return { type: 'object', properties: Object.fromEntries(entries) };
  }
  if (node.type === 'literal') return { const: node.literal };
  if (node.type === 'picklist' || node.type === 'enum') return { enum: node.options };
  if (node.options) return { anyOf: (node.options as ValibotNode[]).map(describeValibot) };
  return ['string', 'number', 'boolean', 'date'].includes(node.type) ? { type: node.type } : {};
}
