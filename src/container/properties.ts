import 'reflect-metadata';
import type { Class } from './token';

// A registered symbol, since a library's classes may be decorated by its own copy of this package.
const PROPERTIES = Symbol.for('tagliatelle.properties');

/** A property with `@Inject` or `@Optional`. */
export interface InjectedProperty {
  name: string | symbol;
  /** The arguments of `@Inject`. With none, `type` is the token. */
  given: [token?: unknown];
  type: unknown;
  optional: boolean;
}

type Marks = Partial<Pick<InjectedProperty, 'given' | 'optional'>>;

function ownMarks(prototype: object): Map<string | symbol, Marks> | undefined {
  return Reflect.getOwnMetadata(PROPERTIES, prototype) as Map<string | symbol, Marks> | undefined;
}

export function markProperty(prototype: object, name: string | symbol, marks: Marks): void {
  const all = ownMarks(prototype) ?? new Map<string | symbol, Marks>();
  Reflect.defineMetadata(PROPERTIES, all.set(name, { ...all.get(name), ...marks }), prototype);
}

/** Those of a class and of its parents. Of two with one name, the subclass's counts. */
export function injectedProperties(useClass: Class): InjectedProperty[] {
  const found = new Map<string | symbol, InjectedProperty>();
  for (let at = useClass.prototype as object | null; at; at = Object.getPrototypeOf(at) as object) {
    for (const [name, marks] of ownMarks(at) ?? []) {
      const type: unknown = Reflect.getOwnMetadata('design:type', at, name);
      if (!found.has(name)) found.set(name, { name, type, given: [], optional: false, ...marks });
    }
  }
  return [...found.values()];
}
