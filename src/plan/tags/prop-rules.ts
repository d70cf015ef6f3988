import { isToken } from '../../container/token';
import { describeValue } from '../../errors/describe-value';
import type { Fault } from '../../errors/fault';
import { nearMiss } from '../../errors/near-miss';
import { TagliatelleError } from '../../errors/tagliatelle-error';

export interface Rule {
  /** Completes "must be …". */
  expected: string;
  accepts(value: unknown): boolean;
  required?: boolean;
}

export const rule = (expected: string, accepts: Rule['accepts']): Rule => ({ expected, accepts });

export const required = (optional: Rule): Rule => ({ ...optional, required: true });

export const oneOf = (...choices: string[]): Rule =>
  rule(`one of ${choices.map((choice) => `"${choice}"`).join(', ')}`, (value) =>
    choices.includes(value as string),
  );

export const wholeNumber = (least: number): Rule =>
  rule(
    `a whole number, ${least} or more`,
    (value) => Number.isSafeInteger(value) && (value as number) >= least,
  );

// A timer fires at once when it is set for longer than this.
export const milliseconds = (least: number): Rule =>
  rule(
    `a number of milliseconds, from ${least} to 2147483647`,
    (value) => Number.isInteger(value) && (value as number) >= least && (value as number) < 2 ** 31,
  );

export const anything = rule('anything', () => true);
export const aBoolean = rule('true or false', (value) => typeof value === 'boolean');
export const aString = rule('a string', (value) => typeof value === 'string');
export const aName = rule('a name', (value) => typeof value === 'string' && value !== '');
export const aFunction = rule('a function', (value) => typeof value === 'function');
export const aList = rule('a list', Array.isArray);
export const aToken = rule('a name, a class or a symbol', isToken);
export const anObject = rule(
  'an object',
  (value) => typeof value === 'object' && value !== null && !Array.isArray(value),
);
export const aLocation = rule('a path or a file URL', (value) =>
  typeof value === 'string' ? value !== '' : (value as URL | null)?.protocol === 'file:',
);

export function invalidProp(summary: string, fix: string): Fault {
  return { code: 'TAG_INVALID_PROP', summary, fix };
}

/**
 * Throws unless `props` keep to `rules`. A prop that has no rule is a mistake too, unless the tag
 * is `open` and passes it to a library. Returns the props, for the caller to give them their type.
 */
export function checkProps<Props>(
  subject: string,
  props: object,
  rules: Record<string, Rule>,
  { open = false } = {},
): Props {
  const given = props as Record<string, unknown>;
  const faults: Fault[] = [];
  for (const prop of Object.keys(rules)) {
    const fault = brokenRule(subject, given, prop, rules[prop] as Rule);
    if (fault) faults.push({ ...fault, prop });
  }
  for (const name of Object.keys(given)) {
    // `key` comes from the habit of keying a list, and does no harm.
    if (open || Object.hasOwn(rules, name) || name === 'key') continue;
    const meant = nearMiss(name, Object.keys(rules));
    const advice = meant
      ? `Did you mean "${meant}"?`
      : `It takes: ${Object.keys(rules).join(', ') || 'children'}.`;
    faults.unshift({ ...invalidProp(`${subject} has no prop "${name}".`, advice), prop: '' });
  }
  if (faults.length > 0) throw new TagliatelleError(faults);
  return props as Props;
}

function brokenRule(
  subject: string,
  given: Record<string, unknown>,
  name: string,
  { expected, accepts, required: isRequired }: Rule,
): Fault | undefined {
  const value = given[name];
  if (value === undefined ? !isRequired : accepts(value)) return undefined;
  if (!(name in given)) {
    return invalidProp(
      `${subject} needs the prop "${name}".`,
      `Add "${name}", which must be ${expected}.`,
    );
  }
  const shown = typeof value === 'string' ? JSON.stringify(value) : describeValue(value);
  const hint = value === undefined ? ' If you did, look for a circular import.' : '';
  return invalidProp(
    `The prop "${name}" of ${subject} is ${shown}.`,
    `Give it ${expected}.${hint}`,
  );
}
