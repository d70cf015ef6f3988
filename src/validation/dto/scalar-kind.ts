import type { Decoration, ScalarKind } from './model';

// By name, because jest gives each test file its own `Date` and `Number`.
const CLASSES = new Map<unknown, ScalarKind>([
  ['String', 'string'],
  ['Number', 'number'],
  ['Boolean', 'boolean'],
  ['Date', 'date'],
]);

const RULES: [ScalarKind, RegExp][] = [
  ['number', /^(?:isInt|isNumber|min|max|isPositive|isNegative|isDivisibleBy)$/],
  ['boolean', /^isBoolean$/],
  ['date', /^(?:isDate|minDate|maxDate)$/],
  ['string', /^(?:is\w*String|isIso8601|isRFC3339|isDecimal|isPort|isCurrency|matches)$/],
];

export function kindOfClass(target: unknown): ScalarKind | undefined {
  return typeof target === 'function' ? CLASSES.get(target.name) : undefined;
}

/** The type that a field's validators imply. One that applies only sometimes implies none. */
export function kindOfRules(decorations: Decoration[]): ScalarKind | undefined {
  return decorations
    .filter(({ validateIf }) => !validateIf)
    .map(kindOfRule)
    .find((kind) => kind !== undefined);
}

function kindOfRule({ name = '', constraints }: Decoration): ScalarKind | undefined {
  if (name === 'isEnum') return kindOfValues(constraints[1]);
  if (name === 'isIn') return kindOfValues(constraints[0]);
  if (name === 'equals') return kindOfValues(constraints);
  return RULES.find(([, pattern]) => pattern.test(name))?.[0];
}

function kindOfValues(values: unknown): ScalarKind | undefined {
  if (!Array.isArray(values) || values.length === 0) return undefined;
  return (['string', 'number', 'boolean'] as const).find((kind) =>
    values.every((value) => value === null || typeof value === kind),
  );
}
