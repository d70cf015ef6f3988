import { isDate } from 'node:util/types';
import type { ProvidedConstraints } from '../constraints';
import { INEXACT, isInexact } from '../inexact-integers';
import { isPromiseLike, isRecord, joinPath, type Issue } from '../outcome';
import { UNREADABLE } from './build-instance';
import { itemTypeOf } from './grid';
import { LateRules, type Question } from './late-rules';
import { holdsDto, type DtoModel, type Field, type FieldType, type Rule } from './model';
import { messageOf, passes } from './rule';

/** What a check has found so far. It stops looking at `maxIssues`. */
export interface Findings {
  issues: Issue[];
  /** Made by the first rule that gives a promise. */
  late: LateRules | undefined;
  maxIssues: number;
  provided: ProvidedConstraints | undefined;
}

const PRESENCE_RULE = /^is(?:Defined|NotEmpty)$/;
const TYPE_RULE = /^is(?:Int|Number|Boolean|String|Array|Object|Enum|In)$/;

const EXPECTED: Record<FieldType['kind'], string> = {
  any: 'a value',
  string: 'a string',
  number: 'a number',
  boolean: 'true or false',
  date: 'an ISO 8601 date',
  list: 'an array',
  set: 'an array',
  map: 'an object',
  object: 'an object',
  union: 'an object',
};

/**
 * Runs class-validator's constraints. Its own `validate` searches the metadata of every class
 * for each object, cannot stop early, always makes a promise, and takes an array for an object.
 */
export function checkInstance(
  model: DtoModel,
  object: object,
  path: string,
  found: Findings,
): void {
  for (const field of model.fields) {
    if (found.issues.length >= found.maxIssues) return;
    const value = (object as Record<string, unknown>)[field.property];
    if (value === UNREADABLE) {
      found.issues.push({ path: joinPath(path, field.key), message: `${field.key} is not valid` });
    } else if (field.conditions.every((applies) => applies(object, value))) {
      checkField(field, object, value, path, found);
    }
  }
}

function checkField(
  field: Field,
  object: object,
  value: unknown,
  parent: string,
  found: Findings,
): void {
  const { type, key } = field;
  const isNested = holdsDto(type);
  // Whether a scalar may be missing is for the rules to say.
  const isTyped = isNested || (value !== undefined && value !== null && !isRetyped(field, value));
  const isWrongKind = isTyped && !isKind(value, type);
  const before = found.issues.length;
  let isInteger = false;

  // Items come first, so that a rule on the whole list can rely on them.
  if (isTyped && !isWrongKind && (isNested || 'item' in type)) {
    checkContents(value, type, joinPath(parent, key), key, found);
    if (found.issues.length > before) return;
  }
  for (const rule of value === undefined ? rulesForAbsence(field, object, found) : field.rules) {
    // Only type rules are sure to cope with the wrong kind, and they may carry a custom message.
    if (isWrongKind && !TYPE_RULE.test(rule.decoration.name ?? '')) continue;
    if (found.late?.isFullFor(rule)) {
      found.late.postpone({ rule, object, value, parent, key });
      continue;
    }
    const verdict = passes(rule, object, value, found.provided);
    if (verdict === true) {
      isInteger ||= rule.decoration.name === 'isInt';
      continue;
    }
    const question = { rule, object, value, parent, key };
    if (isPromiseLike(verdict)) lateRulesOf(found).watch(question, verdict);
    else found.issues.push(issueOf(question, found));
  }
  // What a rule of the field's own has said is enough.
  if (found.issues.length > before) return;
  if (isWrongKind) found.issues.push(wrongKind(joinPath(parent, key), key, type));
  else if (isInteger) noteInexact(value, joinPath(parent, key), key, found);
}

function noteInexact(value: unknown, path: string, name: string, found: Findings): void {
  if (isInexact(value)) found.issues.push({ path, message: `${name} ${INEXACT}` });
  if (!(Array.isArray(value) || value instanceof Set || value instanceof Map)) return;
  const index = [...(value as unknown[]).values()].findIndex(isInexact);
  if (index < 0) return;
  const at = value instanceof Map ? path : joinPath(path, index);
  found.issues.push({ path: at, message: `each value in ${name} ${INEXACT}` });
}

/** A missing field fails every rule, and one message that says so is enough. */
function rulesForAbsence(
  { rules }: Field,
  object: object,
  { provided }: Findings,
): readonly Rule[] {
  for (const names of [PRESENCE_RULE, TYPE_RULE]) {
    const telling = rules.find(
      (rule) =>
        names.test(rule.decoration.name ?? '') &&
        passes(rule, object, undefined, provided) === false,
    );
    if (telling) return [telling];
  }
  return rules;
}

/** Whether a transform may have given the value a type other than the one we know of. */
function isRetyped({ transform, type }: Field, value: unknown): boolean {
  if (!transform) return false;
  if (!('item' in type)) return transform.afterType;
  return (
    value instanceof Set || value instanceof Map || (transform.afterType && Array.isArray(value))
  );
}

function issueOf(question: Question, { provided }: Findings): Issue {
  return { path: joinPath(question.parent, question.key), message: messageOf(question, provided) };
}

function lateRulesOf(found: Findings): LateRules {
  return (found.late ??= new LateRules(
    ({ rule, object, value }) => passes(rule, object, value, found.provided),
    (question) => issueOf(question, found),
  ));
}

function checkContents(
  value: unknown,
  type: FieldType,
  path: string,
  name: string,
  found: Findings,
): void {
  if (type.kind === 'object') return checkInstance(type.model, value as object, path, found);
  if (type.kind === 'union') return checkVariant(value as object, type, path, found);
  if (!('item' in type) || type.item.kind === 'any') return;

  const itemType = itemTypeOf(type, value);
  const hasContents = 'item' in itemType || holdsDto(itemType);
  const items = value instanceof Set ? [...(value as Set<unknown>)] : (value as unknown[]);
  for (const [index, item] of items.entries()) {
    if (found.issues.length >= found.maxIssues) return;
    if (!isKind(item, itemType)) {
      found.issues.push(wrongKind(joinPath(path, index), `each value in ${name}`, itemType));
    } else if (hasContents) {
      checkContents(item, itemType, joinPath(path, index), name, found);
    }
  }
}

function checkVariant(
  value: object,
  { models, property }: Extract<FieldType, { kind: 'union' }>,
  path: string,
  found: Findings,
): void {
  for (const model of models.values()) {
    if (Object.getPrototypeOf(value) === model.dto.prototype) {
      return checkInstance(model, value, path, found);
    }
  }
  const message = `${property} must be one of: ${[...models.keys()].join(', ')}`;
  found.issues.push({ path: joinPath(path, property), message });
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
      return isDate(value);
    case 'list':
      return Array.isArray(value);
    case 'set':
      return value instanceof Set;
    case 'map':
      return value instanceof Map;
    default:
      return isRecord(value);
  }
}

function wrongKind(path: string, name: string, type: FieldType): Issue {
  return { path, message: `${name} must be ${EXPECTED[type.kind]}` };
}
