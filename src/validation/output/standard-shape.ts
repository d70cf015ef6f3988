import { isMap } from 'node:util/types';
import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { DeclaredTypes } from '../declared-types';
import { andThen } from '../outcome';
import { inputTypesOf } from '../standard-input-types';
import { validatorOf } from '../zod-internals';
import { adapt } from './adapt';
import { ANY_KEY, MAX_FLAWS, Misfit, type Flaw, type Shape } from './misfit';
import { prune } from './prune';
import { toJsonData } from './to-json-data';

type Result = StandardSchemaV1.Result<unknown>;

// Their objects drop undeclared fields by themselves.
const STRIPPING_VENDORS = ['zod', 'valibot'];

/** A response as a Standard Schema gives it. */
export function standardShape(schema: StandardSchemaV1, warnings: string[]): Shape {
  const check = validatorOf(schema);
  const strip = stripperFor(schema, warnings);
  let types: DeclaredTypes | undefined;
  const declared = (): DeclaredTypes => (types ??= DeclaredTypes.of(inputTypesOf(schema), {}));

  const conclude = (result: Result, source: unknown): unknown => {
    try {
      if (result.issues) throw new Misfit(result.issues.slice(0, MAX_FLAWS).map(toFlaw));
      return toJsonData(strip ? strip(result.value) : result.value, source);
    } catch (error) {
      if (error instanceof Misfit)
        for (const flaw of error.flaws) hideKeys(flaw, declared(), source);
      throw error;
    }
  };
  return (source) =>
    andThen(check(source), (result) => {
      const adapted = result.issues ? adapt(source, declared()) : source;
      if (Object.is(adapted, source)) return conclude(result, source);
      return andThen(check(adapted), (second) => conclude(second, source));
    });
}

function stripperFor(schema: StandardSchemaV1, warnings: string[]): Shape | undefined {
  const { vendor, jsonSchema } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>;
  if (STRIPPING_VENDORS.includes(vendor as string)) return undefined;
  try {
    const document = jsonSchema?.output({ target: 'draft-07' });
    if (document) return (value) => prune(value, [{ schema: document, document }]);
  } catch {
    // The standard lets a library throw for a schema that JSON Schema cannot express.
  }
  warnings.push(
    `${vendor} does not say which fields a response schema declares, so all that the schema gives is sent. Make sure that it removes undeclared fields.`,
  );
  return undefined;
}

/** Not from the issue's message, in which some libraries, and users, quote the value. */
function toFlaw(issue: StandardSchemaV1.Issue): Flaw {
  const { code, type, expected } = issue as { code?: unknown; type?: unknown; expected?: unknown };
  const rule = [code, type].find((name) => typeof name === 'string' && /^\w+$/.test(name));
  const wanted = code === 'invalid_type' && typeof expected === 'string' ? `: ${expected}` : '';
  const path = Array.from(issue.path ?? [], (step) => {
    const key = typeof step === 'object' ? step.key : step;
    return typeof key === 'number' ? key : String(key);
  });
  return { path, reason: rule ? `fails ${rule as string}${wanted}` : 'is not valid' };
}

/** The keys of a record or a map are data. */
function hideKeys(flaw: Flaw, declared: DeclaredTypes, holder: unknown): void {
  flaw.path = flaw.path.map((step) => {
    const isRecordKey = declared.types.has('object') && !declared.names.includes(String(step));
    declared = typeof step === 'number' ? declared.item(step) : declared.field(step);
    const isKey = isMap(holder) || (isRecordKey && declared.isDeclared);
    holder = isMap(holder) ? holder.get(step) : (Object(holder) as Record<string, unknown>)[step];
    return isKey ? ANY_KEY : step;
  });
}
