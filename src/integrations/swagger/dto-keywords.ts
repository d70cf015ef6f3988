import type { Decoration } from '../seam';
import type { JsonSchema } from './json-schema';

type Keywords = (...constraints: unknown[]) => JsonSchema;

const text = (format?: string): Keywords => {
  return () => ({ type: 'string', format });
};

const KEYWORDS: Record<string, Keywords> = {
  isString: text(),
  isEmail: text('email'),
  isUrl: text('uri'),
  isUuid: text('uuid'),
  isFqdn: text('hostname'),
  isBase64: text('byte'),
  isRFC3339: text('date-time'),
  isDateString: text('date-time'),
  isIso8601: text('date-time'),
  isIp: (version) => text(version ? `ipv${Number(version)}` : undefined)(),
  minLength: (minLength) => ({ type: 'string', minLength }),
  maxLength: (maxLength) => ({ type: 'string', maxLength }),
  isLength: (minLength, maxLength) => ({ type: 'string', minLength, maxLength }),
  matches: (pattern, flags) => ({ type: 'string', pattern: sourceOf(pattern as RegExp, flags) }),
  isInt: () => ({ type: 'integer' }),
  min: (minimum) => ({ minimum }),
  max: (maximum) => ({ maximum }),
  isPositive: () => ({ exclusiveMinimum: 0 }),
  isNegative: () => ({ exclusiveMaximum: 0 }),
  isDivisibleBy: (divisor) => ({ multipleOf: Math.abs(Math.trunc(Number(divisor))) || undefined }),
  isInstance: (type) =>
    /^(?:File|Blob)$/.test((type as { name: string }).name) ? text('binary')() : {},
  isObject: () => ({ type: 'object' }),
  isNotEmptyObject: () => ({ type: 'object', minProperties: 1 }),
  arrayNotEmpty: () => ({ minItems: 1 }),
  arrayMinSize: (minItems) => ({ minItems }),
  arrayMaxSize: (maxItems) => ({ maxItems }),
  arrayUnique: () => ({ uniqueItems: true }),
  equals: (value) => ({ enum: [value] }),
  isIn: (values) => ({ enum: values }),
  isNotIn: (values) => ({ not: { enum: values } }),
  isEnum: (_entity, values) => ({ enum: values }),
};

/** Adds what JSON Schema can say of some class-validator decorators. It leaves the others out. */
export function withKeywords(type: JsonSchema, decorations: Decoration[]): JsonSchema {
  const schema = { ...type };
  const certain = decorations.filter(({ validateIf }) => !validateIf);
  for (const { name = '', constraints } of certain) {
    const keywords = KEYWORDS[name]?.(...((constraints ?? []) as unknown[])) ?? {};
    for (const [key, value] of Object.entries(keywords)) {
      if (value !== undefined) tighten(schema, key, value);
    }
  }
  if (schema.type === 'string' && certain.some(({ name }) => name === 'isNotEmpty')) {
    schema.minLength ||= 1;
  }
  return schema;
}

/** Every rule has to hold, so a keyword that is there already is narrowed, not replaced. */
function tighten(schema: JsonSchema, key: string, value: unknown): void {
  const known = schema[key];
  if (known === undefined || key === 'type' || key === 'format') schema[key] = value;
  else if (key.startsWith('min')) schema[key] = Math.max(Number(known), Number(value));
  else if (key.startsWith('max')) schema[key] = Math.min(Number(known), Number(value));
  else if (key === 'multipleOf') schema[key] = leastMultiple(Number(known), Number(value));
  else if (key === 'enum') {
    schema[key] = (known as unknown[]).filter((one) => (value as unknown[]).includes(one));
  } else if (known !== value) {
    schema.allOf = [...((schema.allOf ?? []) as unknown[]), { [key]: value }];
  }
}

function leastMultiple(a: number, b: number): number {
  const divisor = (x: number, y: number): number => (y ? divisor(y, x % y) : x);
  return (a / divisor(a, b)) * b;
}

/** A pattern in JSON Schema has no flags, so one that needs them is left out. */
function sourceOf(pattern: RegExp | string, flags: unknown): string | undefined {
  const expression = new RegExp(pattern, flags as string | undefined);
  return /[ims]/.test(expression.flags) ? undefined : expression.source;
}
