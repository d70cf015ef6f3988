import type { Draft } from '../types/draft';
import {
  allowsNoBody,
  asJsonSchema,
  codeSchemaType,
  isStandard,
  readingOf,
} from '../types/input-types';
import { jsonSchemaType, requiredIn } from '../types/json-schema-type';
import { Declarations } from '../types/printing';
import type { Given } from '../types/references';
import type { Shapes } from './shapes';

/** What is only known once the compiler has run. */
export type Later<Value> = () => Value;

export interface Payload {
  type: string;
  /** An object with no fields would do. */
  mayBeEmpty: boolean;
  mayBeAbsent: boolean;
  holdsFile: boolean;
}

/** The types of what schemas let a client send, and of what they send to it. */
export class Payloads {
  /** The named types of the client's file. */
  readonly declarations = new Declarations();

  constructor(
    private readonly draft: Draft,
    private readonly shapes: Shapes,
  ) {}

  of(given: Given, side: 'input' | 'output', takesFiles = false): Later<Payload> {
    if (Array.isArray(given.value)) return this.listOf(given);
    if (isStandard(given.value)) return this.standard(given, side);
    const schema = asJsonSchema(given.value, side);
    const type = jsonSchemaType(schema, {
      ...readingOf(given, this.draft),
      declarations: this.declarations,
      fillsDefaults: side === 'output',
      formats: takesFiles ? { binary: 'Blob' } : undefined,
    });
    return () => ({
      type,
      mayBeEmpty: requiredIn(schema).length === 0,
      mayBeAbsent: allowsNoBody(schema),
      holdsFile: takesFiles && /"format":"binary"/.test(JSON.stringify(schema) ?? ''),
    });
  }

  /** A response's `[Note]`. */
  private listOf({ value, node, steps }: Given): Later<Payload> {
    const [schema] = value as unknown[];
    const item = this.of(
      { value: schema, node, steps: [...steps, { index: 0, length: 1 }] },
      'output',
    );
    return () => ({ ...item(), type: `(${item().type})[]` });
  }

  private standard(given: Given, side: 'input' | 'output'): Later<Payload> {
    const reader = side === 'input' ? '$.InputOf' : '$.OutputOf';
    const shape = this.shapes.of(`$.Sent<${reader}<${codeSchemaType(given, this.draft)}>>`);
    return () => ({
      type: shape.json ?? 'unknown',
      mayBeEmpty: shape.mayBeEmpty !== 'false',
      mayBeAbsent: shape.mayBeAbsent !== 'false',
      holdsFile: /[ (]Blob\b(?![?:])/.test(shape.json ?? ''),
    });
  }
}
