import type { Source } from '../outcome';

// Three bytes of JSON make an instance, which takes up to 900 once it has lost its unsent fields.
const FREE_OBJECTS = 50_000;
const CHARACTERS_PER_OBJECT = 20;

export const TOO_MANY_OBJECTS = `has too many nearly empty objects: the limit is ${FREE_OBJECTS}, or one for every ${CHARACTERS_PER_OBJECT} characters`;

/** The building of one value's instances. */
export class Reading {
  private partialObjects = 0;
  private limit = FREE_OBJECTS;

  constructor(
    readonly source: Source,
    private readonly root: unknown,
  ) {}

  /** Once true, nothing more is built, and the value must be refused. */
  get isExhausted(): boolean {
    return this.partialObjects > this.limit;
  }

  /** Counts an instance whose class gave it keys that were not sent. */
  notePartialObject(): void {
    if (++this.partialObjects !== FREE_OBJECTS) return;
    this.limit = Math.max(FREE_OBJECTS, lengthOf(this.root) / CHARACTERS_PER_OBJECT);
  }
}

function lengthOf(value: unknown): number {
  return JSON.stringify(value, (_key, item: unknown) => (typeof item === 'bigint' ? 0 : item))
    .length;
}
