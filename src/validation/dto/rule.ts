import type { ValidationArguments } from 'class-validator';
import type { Constraint, ConstraintClass, ProvidedConstraints } from '../constraints';
import { isPromiseLike } from '../outcome';
import { MAX_AT_ONCE, type Question } from './late-rules';
import type { Rule } from './model';

/** Gives a promise only if the constraint does, whether or not it was declared `async`. */
export function passes(
  rule: Rule,
  object: object,
  value: unknown,
  provided: ProvidedConstraints | undefined,
): boolean | Promise<boolean> {
  const { each, validateIf } = rule.decoration;
  if (validateIf && !validateIf(object, value)) return true;

  const args = argumentsOf(rule, object, value);
  const isCollection = Array.isArray(value) || value instanceof Set || value instanceof Map;
  const constraint = constraintOf(rule, provided);
  if (!each || !isCollection) return ask(rule, constraint, value, args);
  return allPass((value as unknown[]).values(), (item) => ask(rule, constraint, item, args));
}

/** Class-validator's own instance comes from the user's `useContainer`, if there is one. */
function constraintOf(rule: Rule, provided: ProvidedConstraints | undefined): Constraint {
  return provided?.(rule.decoration.constraintCls as ConstraintClass) ?? rule.constraint.instance;
}

/** Asks about a batch of items at a time, and stops after the first batch that has a fault. */
function allPass(
  items: Iterator<unknown>,
  askAbout: (item: unknown) => boolean | Promise<boolean>,
): boolean | Promise<boolean> {
  const pending: Promise<boolean>[] = [];
  let passed = true;
  for (let next = items.next(); !next.done; next = items.next()) {
    const verdict = askAbout(next.value);
    if (!isPromiseLike(verdict)) {
      passed &&= verdict;
      continue;
    }
    // If a later item throws, nobody awaits this one, and its rejection must not end the process.
    verdict.catch(() => undefined);
    if (pending.push(verdict) === MAX_AT_ONCE) break;
  }
  if (pending.length === 0) return passed;
  return Promise.all(pending).then(
    (settled) => passed && settled.every(Boolean) && allPass(items, askAbout),
  );
}

function ask(
  rule: Rule,
  constraint: Constraint,
  value: unknown,
  args: ValidationArguments,
): boolean | Promise<boolean> {
  if (rule.decoration.name === 'arrayUnique' && Array.isArray(value)) {
    value = IndexedList.from(value);
  }
  try {
    const verdict = constraint.validate(value, args);
    return isPromiseLike(verdict) ? Promise.resolve(verdict).then(Boolean) : Boolean(verdict);
  } catch (error) {
    // `@IsEmail` and others call `encodeURI`, which throws on half of a surrogate pair.
    if ((error as Error | undefined)?.name === 'URIError') return false;
    // `maxDecimalPlaces` throws for a number that prints without a point, such as 1e-7.
    if (rule.decoration.name === 'isNumber') return false;
    throw error;
  }
}

/** `@ArrayUnique` calls `indexOf` for every item, which takes seconds on a plain long array. */
class IndexedList extends Array<unknown> {
  #positions: Map<unknown, number> | undefined;

  override indexOf(item: unknown): number {
    if (!this.#positions) {
      this.#positions = new Map();
      for (let index = this.length - 1; index >= 0; index--)
        this.#positions.set(this[index], index);
    }
    return this.#positions.get(item) ?? -1;
  }
}

/** The rule's message with class-validator's `$` tokens filled in. */
export function messageOf(
  { rule, object, value, key }: Question,
  provided: ProvidedConstraints | undefined,
): string {
  const args = argumentsOf(rule, object, value);
  const message = rule.decoration.message || constraintOf(rule, provided).defaultMessage?.(args);
  const template =
    (typeof message === 'function' ? message(args) : message) || '$property is not valid';

  return template.replace(/\$(?:property|target|value|constraint(\d+))/g, (token, position) => {
    if (token === '$property') return key;
    if (token === '$target') return args.targetName;
    if (token === '$value') return typeof value === 'object' && value ? token : String(value);
    const constraint: unknown = args.constraints?.[Number(position) - 1];
    return Array.isArray(constraint) ? constraint.join(', ') : String(constraint);
  });
}

function argumentsOf({ decoration }: Rule, object: object, value: unknown): ValidationArguments {
  const { propertyName: property, constraints } = decoration;
  return { targetName: object.constructor.name, property, object, value, constraints };
}
