import { TagliatelleError } from '../../index';
import { describeValue, isPlainObject, type TaskNode } from '../seam';

const MAX_DEPTH = 200;

type Path = (string | number)[];

/**
 * Gives a way to copy `input` as it will come out of JSON. Throws if JSON would lose or change any
 * of it. Dates and instances pass only where a schema says what their JSON must look like.
 */
export function throughJson(input: unknown, task: TaskNode): () => unknown {
  if (input === undefined) return () => undefined;
  new JsonCheck(task).visit(input, []);
  const text = JSON.stringify(input);
  return () => JSON.parse(text) as unknown;
}

class JsonCheck {
  private readonly holders = new Set<object>();

  constructor(private readonly task: TaskNode) {}

  visit(value: unknown, path: Path): void {
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return;
    if (Number.isFinite(value)) return;
    if (typeof value !== 'object') {
      return this.refuse(path, typeof value === 'bigint' ? 'a BigInt' : describeValue(value));
    }
    if (this.holders.has(value)) return this.refuse(path, 'an object that contains it');
    if (this.holders.size >= MAX_DEPTH) return this.refuse([], `over ${MAX_DEPTH} levels deep`);
    this.holders.add(value);
    this.visitObject(value, path);
    this.holders.delete(value);
  }

  private visitObject(value: object, path: Path): void {
    const { toJSON } = value as { toJSON?: unknown };
    const kind = Object.prototype.toString.call(value).slice(8, -1);
    const convertsItself = typeof toJSON === 'function' && !ArrayBuffer.isView(value);
    // A Map, an Error and their like keep their contents where JSON does not look.
    if (!convertsItself && kind !== 'Object' && kind !== 'Array') {
      return this.refuse(path, describeValue(value));
    }
    if (kind === 'Date' && Number.isNaN(Number(value))) return this.refuse(path, 'an invalid Date');
    const isData = !convertsItself && (kind === 'Array' || isPlainObject(value));
    if (!isData && !this.task.declaration.schema) {
      const fix = 'Pass plain data, or give the task a schema that says how it arrives.';
      return this.refuse(path, describeValue(value), fix);
    }
    if (convertsItself) this.visit(toJSON.call(value), path);
    else if (Array.isArray(value)) this.visitList(value, path);
    else this.visitFields(value, path);
  }

  private visitList(list: unknown[], path: Path): void {
    for (const [index, item] of list.entries()) this.visit(item, [...path, index]);
    if (Object.keys(list).length > list.length) this.refuse(path, 'a list with named fields');
  }

  private visitFields(fields: object, path: Path): void {
    // A field that is left out still reads as undefined.
    for (const [key, inner] of Object.entries(fields)) {
      if (inner !== undefined) this.visit(inner, [...path, key]);
    }
    if (Object.getOwnPropertySymbols({ ...fields }).length > 0) {
      this.refuse(path, 'an object with a symbol for a key');
    }
  }

  private refuse(path: Path, what: string, fix = PLAIN_DATA): never {
    const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`));
    throw new TagliatelleError({
      code: 'TAG_INVALID_JOB',
      summary: `The job for "${this.task.declaration.name}" cannot travel as JSON: input${steps.join('')} is ${what}.`,
      fix,
    });
  }
}

const PLAIN_DATA = 'Pass only objects, lists, strings, finite numbers, booleans and null.';
