import type { IncomingHttpHeaders } from 'node:http';
import type { StandardSchemaV1 } from '@standard-schema/spec';

type NotAny<Found> = [unknown] extends [Found] ? unknown : Found;

/** What a Standard Schema or a class-validator class makes of its input. */
export type OutputOf<Schema> = NotAny<
  Schema extends StandardSchemaV1
    ? StandardSchemaV1.InferOutput<Schema>
    : Schema extends abstract new (...args: never) => infer Instance
      ? Instance
      : unknown
>;

type Lowered<Checked> = { [Name in keyof Checked as Lowercase<Name & string>]: Checked[Name] };

type Overlaid<Checked> = {
  [
    Name in keyof IncomingHttpHeaders as string extends Name ? Name : Exclude<Name, keyof Checked>
  ]: IncomingHttpHeaders[Name];
} & Checked;

/** A request's headers, with those that a schema has checked laid over them. */
export type HeadersWith<Checked> = Overlaid<Checked & Lowered<Checked>>;
