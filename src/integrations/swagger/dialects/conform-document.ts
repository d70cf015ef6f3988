import { isRecord } from '../../seam';
import { localTarget, mapValues, only, type JsonSchema } from '../json-schema';
import { conformSchema, VALUE_KEYWORDS } from './conform-schema';
import { realName } from './for-plugin';

/** Goes through @fastify/swagger with each route's operation, as the plugin calls every body required. */
export const BODY_IS_OPTIONAL = 'x-tagliatelle-optional-body';

const PATH_FIELDS = ['$ref', 'parameters', 'summary', 'description', 'servers'];
const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch'];
const PLAIN_TYPES = ['string', 'number', 'integer', 'boolean', 'array'];

/** Mends, in place, what @fastify/swagger has passed on that the document's version does not allow. */
export function conformDocument(document: JsonSchema, dialect: string): void {
  const conform = (schema: unknown): unknown => conformSchema(schema, dialect);
  const [holder, key] =
    dialect === '2.0' ? [document, 'definitions'] : [document.components as JsonSchema, 'schemas'];
  holder[key] = mapValues(holder[key] as JsonSchema, conform);

  const methods = [...METHODS];
  if (dialect !== '2.0') methods.push('trace');
  if (!/^(?:2|3\.[01])/.test(dialect)) methods.push('query', 'additionalOperations');
  document.paths = mapValues(document.paths as Record<string, JsonSchema>, (given) => {
    const item = only([...PATH_FIELDS, ...methods], given);
    const each = (operation: JsonSchema): JsonSchema => {
      // The user has written this one into `paths`.
      if (!(BODY_IS_OPTIONAL in operation)) return operation;
      return dialect === '2.0' ? inSwagger2(operation, document) : inOpenApi3(operation, conform);
    };
    for (const method of methods.filter((name) => name in item)) {
      const value = item[method] as Record<string, JsonSchema>;
      item[method] = method === 'additionalOperations' ? mapValues(value, each) : each(value);
    }
    return item;
  });
}

function inOpenApi3(given: JsonSchema, conform: (schema: unknown) => unknown): JsonSchema {
  // A parameter, a body, a response, a header and a media type all keep their schemas alike.
  const visit = (part: unknown): unknown => {
    if (!isRecord(part)) return part;
    const copy = { ...part };
    if (typeof part.name === 'string') copy.name = realName(part.name);
    if (part.schema !== undefined) copy.schema = conform(part.schema);
    for (const key of ['content', 'headers', 'responses']) {
      if (isRecord(part[key])) copy[key] = mapValues(part[key], visit);
    }
    if (Array.isArray(part.parameters)) copy.parameters = part.parameters.map(visit);
    if (part.requestBody) copy.requestBody = visit(part.requestBody);
    return copy;
  };
  const { [BODY_IS_OPTIONAL]: isOptional, ...operation } = visit(given) as JsonSchema;
  if (isOptional && isRecord(operation.requestBody)) operation.requestBody.required = false;
  return operation;
}

function inSwagger2(given: JsonSchema, document: JsonSchema): JsonSchema {
  const { [BODY_IS_OPTIONAL]: isOptional, ...operation } = given;
  const conformParameter = (parameter: JsonSchema): JsonSchema => {
    if (parameter.in === undefined) return parameter;
    if (parameter.in === 'body') {
      const required = parameter.required ?? !isOptional;
      return { ...parameter, required, schema: conformSchema(parameter.schema, '2.0') };
    }
    const value = plainValue(parameter, document);
    const repeats = parameter.in === 'query' || parameter.in === 'formData';
    // A list is read from a repeated name. The default would have clients join it with commas.
    if (repeats && value.type === 'array') value.collectionFormat = 'multi';
    const isFile = parameter.type === 'file' || value.format === 'binary';
    if (parameter.in === 'formData' && isFile) value.type = 'file';
    const own = only(['name', 'in', 'required', 'allowEmptyValue', 'collectionFormat'], parameter);
    if (isOptional && parameter.in === 'formData') own.required = false;
    return { ...value, ...own, name: realName(own.name as string) };
  };
  const conformResponse = (response: JsonSchema): JsonSchema => {
    const copy = { ...response };
    if (response.schema !== undefined) copy.schema = conformSchema(response.schema, '2.0');
    if (!isRecord(response.headers)) return copy;
    const headers = response.headers as Record<string, JsonSchema>;
    return { ...copy, headers: mapValues(headers, (header) => plainValue(header, document)) };
  };
  const { parameters, responses } = operation;
  if (Array.isArray(parameters)) operation.parameters = parameters.map(conformParameter);
  operation.responses = mapValues((responses ?? {}) as Record<string, JsonSchema>, conformResponse);
  return operation;
}

/** Outside a body, 2.0 takes no schema: only a plain type or a list of them, written out. */
function plainValue(given: unknown, document: JsonSchema, path: unknown[] = []): JsonSchema {
  const seen = [...path];
  const open = (schema: JsonSchema): JsonSchema => {
    const target = localTarget(document, schema.$ref);
    const members = [...((schema.allOf ?? []) as JsonSchema[])];
    if (target && !seen.includes(target)) {
      seen.push(target);
      members.push(target);
    }
    return Object.assign({}, ...members.map(open), schema) as JsonSchema;
  };
  const schema = open(conformSchema(given, '2.0') as JsonSchema);
  const value = only([...VALUE_KEYWORDS, 'description', 'collectionFormat'], schema);
  if (!PLAIN_TYPES.includes(value.type as string)) value.type = 'string';
  if (value.type !== 'array') return value;
  const { description: _description, ...items } = plainValue(schema.items, document, seen);
  return { ...value, items };
}
