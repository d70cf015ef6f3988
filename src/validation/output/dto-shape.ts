import { isDate, isMap, isSet } from 'node:util/types';
import type { ProvidedConstraints } from '../constraints';
import { itemTypeOf } from '../dto/grid';
import type { DtoModel, FieldType, Rule } from '../dto/model';
import { passes } from '../dto/rule';
import { isPromiseLike, isRecord } from '../outcome';
import { readDate } from '../text-values';
import { excludedIn } from './excluded';
import { ANY_KEY, MAX_DEPTH, Misfit, misfit, reasonForThrow, TooDeep, type Shape } from './misfit';
import { keepsType, type ResponseField, type UnionType } from './response-model';
import { hasToJson, toJsonData, withJsonFields } from './to-json-data';

type Fields = Record<string, unknown>;

const ANY: FieldType = { kind: 'any' };
const NO_CLASS =
  'holds an object of no declared class. Add @Type(() => TheClass), or @IsObject() to send all of it';

/** A response as a DTO class declares it, whatever the class of the result. */
export function dtoShape(model: DtoModel): Shape {
  return (result, provided) => {
    const copier = new Copier(provided);
    const data = copier.object(result, model);
    return copier.pending.length === 0 ? data : Promise.all(copier.pending).then(() => data);
  };
}

/** Copies the declared fields out of one result, which it never changes. */
class Copier {
  readonly pending: Promise<void>[] = [];
  private readonly path: (string | number)[] = [];

  constructor(private readonly provided: ProvidedConstraints | undefined) {}

  object(source: unknown, model: DtoModel): Fields {
    if (!isRecord(source) || isDate(source)) throw this.misfit('is not an object');
    const isExcluded = excludedIn(source);
    const self = asInstance(hasToJson(source) ? unwrapped(source, model) : source, model);
    const data: Fields = {};
    for (const field of model.fields as ResponseField[]) {
      if (isExcluded?.(field.property) && field.property in source) continue;
      this.path.push(field.key);
      try {
        const value = this.field(field, self);
        if (value !== undefined) data[field.key] = value;
      } catch (error) {
        throw error instanceof Misfit ? error : this.misfit(reasonForThrow(error));
      }
      this.path.pop();
    }
    return data;
  }

  private field(field: ResponseField, self: Fields): unknown {
    const { computed, beforeRules, afterRules, type } = field;
    let value = computed ? computed.call(self) : self[field.property];
    if (beforeRules) value = beforeRules(value, self);
    value = respelt(value, type);
    if (field.conditions.every((applies) => applies(self, value))) {
      if (field.isNested && (value ?? null) === null) throw this.misfit('is missing');
      for (const rule of field.rules) this.check(rule, self, value);
    }
    if (afterRules) value = afterRules(value, self);
    return this.value(value, type, field);
  }

  private check(rule: Rule, self: object, value: unknown): void {
    const verdict = passes(rule, self, value, this.provided);
    if (verdict === true) return;
    const name = rule.decoration.name ?? rule.decoration.constraintCls.name;
    const reason = value === undefined ? 'is missing' : `fails ${name}`;
    if (!isPromiseLike(verdict)) throw this.misfit(reason);
    const path = [...this.path];
    const checked = verdict.then((passed) => {
      if (!passed) throw misfit(reason, path);
    });
    // If a later field fails, nobody awaits this one, and its rejection must not end the process.
    checked.catch(() => undefined);
    this.pending.push(checked);
  }

  private value(value: unknown, type: FieldType, field: ResponseField): unknown {
    if (value === undefined || value === null) return value;
    if (this.path.length > MAX_DEPTH) throw new TooDeep();
    if (!isKind(value, type)) {
      if (keepsType(field)) throw this.misfit(`is not ${nameOf(type)}`);
      // A transform may give anything, but an object is still held to the declared class.
      const item = 'item' in type ? type.item : type;
      const isList = Array.isArray(value) || isSet(value);
      type = isList ? { kind: 'list', item } : isKind(value, item) ? item : ANY;
    }
    if (type.kind === 'object') return this.object(value, type.model);
    if (type.kind === 'union') return this.variant(value as Fields, type);
    if (type.kind === 'map') return this.entries(value, type.item, field);
    if ('item' in type) return this.items(value as unknown[], itemTypeOf(type, value), field);
    return type.kind === 'any' ? this.untyped(value, field) : value;
  }

  private items(list: Iterable<unknown>, type: FieldType, field: ResponseField): unknown[] {
    return Array.from(list, (item, index) => this.member(index, item, type, field));
  }

  private entries(map: object, type: FieldType, field: ResponseField): Fields {
    const entries = isMap(map) ? [...map] : Object.entries(map);
    const copied = entries.map(([key, item]) => [key, this.member(ANY_KEY, item, type, field)]);
    return Object.fromEntries(copied) as Fields;
  }

  private member(
    step: string | number,
    item: unknown,
    type: FieldType,
    field: ResponseField,
  ): unknown {
    this.path.push(step);
    const data = this.value(respelt(item, type), type, field);
    this.path.pop();
    return data;
  }

  private variant(source: Fields, { property, models }: UnionType): Fields {
    const name = models.has(source[property])
      ? source[property]
      : [...models].find(([, { dto }]) => Object.getPrototypeOf(source) === dto.prototype)?.[0];
    const model = models.get(name);
    if (!model) throw this.misfit(`has no "${property}" that names one of its classes`);
    return { [property]: name, ...this.object(source, model) };
  }

  private untyped(value: unknown, field: ResponseField): unknown {
    if (Array.isArray(value) || isSet(value)) return this.items(value, ANY, field);
    let data: unknown;
    try {
      data = toJsonData(value);
    } catch (error) {
      throw error instanceof Misfit ? this.misfit('holds a bigint, which JSON cannot') : error;
    }
    if (field.isOpen || typeof data !== 'object' || data === null || isDate(data)) return data;
    throw this.misfit(NO_CLASS);
  }

  private misfit(reason: string): Misfit {
    // A result that contains itself has an endless path.
    return misfit(reason, this.path.slice(0, 20));
  }
}

/** Some ORMs' models show their columns only through `toJSON`. */
function unwrapped(source: Fields, model: DtoModel): Fields {
  if (source instanceof model.dto) return source;
  return withJsonFields(
    source,
    model.fields.map(({ property }) => property),
  );
}

/** What the class's getters, rules and transforms see: the result, with the class's own members. */
function asInstance(source: Fields, model: DtoModel): Fields {
  if (source instanceof model.dto) return source;
  const fields = model.fields as ResponseField[];
  const defaults = namesWithDefaults(model);
  const lacksDefault = defaults.some((name) => source[name] === undefined);
  if (!lacksDefault && fields.every(({ computed }) => !computed)) return source;

  const self = (lacksDefault ? new model.dto() : Object.create(model.dto.prototype)) as Fields;
  const stored = fields.filter(({ computed }) => !computed).map(({ property }) => property);
  for (const name of [...Object.keys(source), ...stored]) {
    const value = source[name];
    if (value === undefined || name === '__proto__') continue;
    // It is refused, as it should be, where the class computes the field.
    Reflect.set(self, name, value);
  }
  return self;
}

const withDefaults = new WeakMap<DtoModel, string[]>();

function namesWithDefaults(model: DtoModel): string[] {
  let names = withDefaults.get(model);
  if (names) return names;
  try {
    names = Object.entries(new model.dto())
      .filter(([, value]) => value !== undefined)
      .map(([name]) => name);
  } catch {
    // Its constructor needs arguments.
    names = [];
  }
  withDefaults.set(model, names);
  return names;
}

/** What JSON makes the same, spelt as declared: a date and its text, an id and its `toJSON`. */
function respelt(value: unknown, type: FieldType): unknown {
  if (type.kind === 'date') return typeof value === 'string' ? readDate(value) : value;
  if (type.kind === 'string' || type.kind === 'number') {
    return hasToJson(value) ? value.toJSON() : value;
  }
  if (type.kind !== 'list' || !(Array.isArray(value) || isSet(value))) return value;
  return Array.from(value as Iterable<unknown>, (item) => respelt(item, type.item));
}

function isKind(value: unknown, { kind }: FieldType): boolean {
  switch (kind) {
    case 'any':
      return true;
    case 'string':
    case 'boolean':
      return typeof value === kind;
    case 'number':
      return Number.isFinite(value);
    case 'date':
      return isDate(value) && !Number.isNaN(value.getTime());
    case 'list':
    case 'set':
      return Array.isArray(value) || isSet(value);
    default:
      return isRecord(value) && !isDate(value) && !isSet(value);
  }
}

function nameOf(type: FieldType): string {
  if (type.kind === 'list' || type.kind === 'set') return 'a list';
  return ['map', 'object', 'union'].includes(type.kind) ? 'an object' : `a ${type.kind}`;
}
