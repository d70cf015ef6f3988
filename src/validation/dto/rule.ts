import type { ValidationArguments } from 'class-validator';
import { isPromiseLike } from '../outcome';
import type { Rule } from './model';

/** Gives a promise only if the constraint does, whether or not it was declared `async`. */
export function passes(rule: Rule, object: object, value: unknown): boolean | Promise<boolean> {
  const { each, validateIf } = rule.decoration;
  if (validateIf && !validateIf(object, value)) return true;

  const args = argumentsOf(rule, object, value);
  const isCollection = Array.isArray(value) || value instanceof Set || value instanceof Map;
  if (!each || !isCollection) return ask(rule, value, args);

  const verdicts = Array.from((value as unknown[]).values(), (item) => ask(rule, item, args));
  return verdicts.some(isPromiseLike)
    ? Promise.all(verdicts).then((settled) => settled.every(Boolean))
    : verdicts.every(Boolean);
}

function ask(rule: Rule, value: unknown, args: ValidationArguments): boolean | Promise<boolean> {
  if (rule.decoration.name === 'arrayUnique' && Array.isArray(value)) {
    value = IndexedList.from(value);
  }
  try {
    const verdict = rule.constraint.instance.validate(value, args);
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
export function messageOf(rule: Rule, object: object, value: unknown, name: string): string {
  const args = argumentsOf(rule, object, value);
  const message = rule.decoration.message || rule.constraint.instance.defaultMessage?.(args);
  const template =
    (typeof message === 'function' ? message(args) : message) || '$property is not valid';

  return template.replace(/\$(?:property|target|value|constraint(\d+))/g, (token, position) => {
    if (token === '$property') return name;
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
