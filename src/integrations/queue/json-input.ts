import { TagliatelleError } from '../../index';
import { describeValue, isPlainObject, type TaskNode } from '../seam';

const MAX_DEPTH = 200;

type Step = string | number;

/**
 * Gives a way to copy `input` as it will come out of JSON. Throws if JSON would lose or change any
 * of it. Dates and instances pass only where a schema says what their JSON must look like.
 */
export function throughJson(input: unknown, task: TaskNode): () => unknown {
  if (input === undefined) return () => undefined;
  new JsonCheck(task).visit(input);
  const text = JSON.stringify(input);
  return () => JSON.parse(text) as unknown;
}

class JsonCheck {
  private readonly holders: object[] = [];
  /** From the input to the value that is being visited. */
  private readonly path: Step[] = [];

  constructor(private readonly task: TaskNode) {}

  visit(value: unknown): void {
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return;
    if (Number.isFinite(value)) return;
    if (typeof value !== 'object') {
      return this.refuse(typeof value === 'bigint' ? 'a BigInt' : describeValue(value));
    }
    if (this.holders.includes(value)) return this.refuse('an object that contains it');
    if (this.holders.length >= MAX_DEPTH) {
      return this.refuse(`over ${MAX_DEPTH} levels deep`, PLAIN_DATA, []);
    }
    this.holders.push(value);
    this.visitObject(value);
    this.holders.pop();
  }

  private visitObject(value: object): void {
    const { toJSON } = value as { toJSON?: unknown };
    const kind = Object.prototype.toString.call(value).slice(8, -1);
    const convertsItself = typeof toJSON === 'function' && !ArrayBuffer.isView(value);
    // A Map, an Error and their like keep their contents where JSON does not look.
    if (!convertsItself && kind !== 'Object' && kind !== 'Array') {
      return this.refuse(describeValue(value));
    }
    if (kind === 'Date' && Number.isNaN(Number(value))) return this.refuse('an invalid Date');
    const isData = !convertsItself && (kind === 'Array' || isPlainObject(value));
    if (!isData && !this.task.declaration.schema) {
      const fix = 'Pass plain data, or give the task a schema that says how it arrives.';
      return this.refuse(describeValue(value), fix);
    }
    if (convertsItself) this.visit(toJSON.call(value));
    else if (Array.isArray(value)) this.visitList(value);
    else this.visitFields(value);
  }

  private visitList(list: unknown[]): void {
    for (let index = 0; index < list.length; index++) this.visitAt(index, list[index]);
    if (Object.keys(list).length > list.length) this.refuse('a list with named fields');
  }

  private visitFields(fields: object): void {
    // A field that is left out still reads as undefined.
    for (const key of Object.keys(fields)) {
      const inner = (fields as Record<string, unknown>)[key];
      if (inner !== undefined) this.visitAt(key, inner);
    }
    if (Object.getOwnPropertySymbols(fields).some((key) => isEnumerable(fields, key))) {
      this.refuse('an object with a symbol for a key');
    }
  }

  private visitAt(step: Step, value: unknown): void {
    this.path.push(step);
    this.visit(value);
    this.path.pop();
  }

  private refuse(what: string, fix = PLAIN_DATA, path = this.path): never {
    const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`));
    throw new TagliatelleError({
      code: 'TAG_INVALID_JOB',
      summary: `The job for "${this.task.declaration.name}" cannot travel as JSON: input${steps.join('')} is ${what}.`,
      fix,
    });
  }
}

function isEnumerable(fields: object, key: symbol): boolean {
  return Object.prototype.propertyIsEnumerable.call(fields, key);
}

const PLAIN_DATA = 'Pass only objects, lists, strings, finite numbers, booleans and null.';
