import type { FastifyServerOptions } from 'fastify';
import { issuesFromAjv, type AjvError } from './ajv-details';
import { lazyAjv, stopAtFirstFault, type AjvValidator } from './ajv-instances';
import { coerceMisfits, copyData, undoGuesses } from './coercion';
import { DeclaredTypes } from './declared-types';
import { findInexactInteger } from './inexact-integers';
import { andThen, type Issue, type Outcome, type PartValidator } from './outcome';
import { namesIn } from './schema-branches';
import { createTextConverter, type TextConverter } from './text-converter';
import { isLarge } from './work-budget';

interface Verdict {
  value: unknown;
  errors: AjvError[] | undefined;
}

type Check = (value: unknown) => Verdict | Promise<Verdict>;

/** Compiles JSON Schema with Fastify's settings, but coerces only a value that does not fit. */
export function createJsonSchemaCompiler(
  ajv: FastifyServerOptions['ajv'],
  shared: Record<string, unknown>,
  maxIssues: number,
): (schema: unknown) => PartValidator {
  const { coerceTypes = true, allErrors } = (ajv?.customOptions ?? {}) as Record<string, unknown>;
  const exactAjv = lazyAjv(ajv, shared, { coerceTypes: false });
  const briefAjv = lazyAjv(ajv, shared, { coerceTypes: false, logger: false }, stopAtFirstFault);
  const coercingAjv = lazyAjv(ajv, shared, { logger: false }, stopAtFirstFault);

  return (schema) => {
    const usual = exactAjv(schema);
    // Most requests need none of these.
    const brief = once(() => briefAjv(schema));
    const coercing = once(() => coercingAjv(schema));
    const declared = once(() => DeclaredTypes.of(schema, shared));
    const convert = once((): TextConverter => createTextConverter(schema, shared));

    const exact: Check = (value) => run(allErrors && isLarge(value) ? brief() : usual, value);
    const check = coerceTypes
      ? withCoercion(exact, (value) => run(coercing(), value), declared, hasBranches(schema))
      : exact;
    const conclude = ({ value, errors }: Verdict): Outcome => {
      if (errors) return { issues: issuesFromAjv(errors, maxIssues) };
      const inexact = findInexactInteger(value, declared);
      return inexact ? { issues: [inexact] } : { value };
    };

    return {
      names: () => namesIn(schema, shared),
      validate(value, source) {
        if (value === undefined) return andThen(exact(null), withoutBody);
        if (source === 'typed') return andThen(check(value), conclude);
        const issues: Issue[] = [];
        const converted = convert()(value, source, issues);
        if (issues.length === 0) return andThen(check(converted), conclude);
        if (!allErrors) return { issues };
        return andThen(exact(converted), ({ errors = [] }) => {
          const isNew = ({ path }: Issue): boolean => issues.every((known) => known.path !== path);
          return { issues: [...issues, ...issuesFromAjv(errors, maxIssues).filter(isNew)] };
        });
      },
    };
  };
}

/**
 * Tries the value as it is, then with its plain misfits converted, and last as Ajv coerces it,
 * which covers types that depend on the branch taken. The exact check always has the last word.
 */
function withCoercion(
  exact: Check,
  coercing: Check,
  declared: () => DeclaredTypes,
  isBranched: boolean,
): Check {
  const orElse = (
    verdict: ReturnType<Check>,
    retry: (failed: Verdict) => ReturnType<Check>,
  ): ReturnType<Check> =>
    andThen(verdict, (settled) =>
      settled.errors?.some(mayBeMistyped) ? retry(settled) : settled,
    ) as ReturnType<Check>;

  // A large body has room for few copies, so one that fails is let go before the next is made.
  const tryCopy = (copy: (sent: unknown) => unknown, sent: unknown): ReturnType<Check> =>
    andThen(exact(copy(sent)), (verdict) =>
      verdict.errors ? { value: undefined, errors: verdict.errors } : verdict,
    ) as ReturnType<Check>;
  const converted = (sent: unknown): unknown => coerceMisfits(sent, declared());

  return (sent) =>
    // A branch that fails has already removed fields and added defaults, so it gets a copy.
    orElse(isBranched ? tryCopy(copyData, sent) : exact(sent), () =>
      orElse(
        tryCopy(converted, sent),
        ({ errors }) =>
          andThen(coercing(converted(sent)), (coerced) =>
            coerced.errors && isBranched
              ? { value: sent, errors }
              : exact(undoGuesses(sent, coerced.value)),
          ) as ReturnType<Check>,
      ),
    );
}

/** ajv-errors puts its own keyword in the place of the one that failed, and `contains` hides its items'. */
function mayBeMistyped({ keyword }: AjvError): boolean {
  return keyword === 'type' || keyword === 'errorMessage' || keyword === 'contains';
}

const BRANCHING = new Set(['anyOf', 'oneOf', 'if', 'not', 'contains', '$ref']);

function hasBranches(node: unknown, seen = new Set<unknown>()): boolean {
  if (typeof node !== 'object' || node === null || seen.has(node)) return false;
  seen.add(node);
  return Object.entries(node).some(
    ([key, child]) => BRANCHING.has(key) || hasBranches(child, seen),
  );
}

/** Ajv is shown null for a missing body. */
function withoutBody({ errors }: Verdict): Outcome {
  return errors ? { issues: [{ path: '', message: 'a body is required' }] } : { value: undefined };
}

function run(check: AjvValidator, value: unknown): Verdict | Promise<Verdict> {
  // Ajv writes a coerced root value back through its parent.
  const verdict: Verdict = { value, errors: undefined };
  const result = check(value, { parentData: verdict, parentDataProperty: 'value' });
  if (!check.$async) return result ? verdict : { ...verdict, errors: check.errors ?? [{}] };
  return (result as Promise<unknown>).then(
    () => verdict,
    (error: { validation?: boolean; errors: AjvError[] }) => {
      if (error.validation !== true) throw error;
      return { ...verdict, errors: error.errors };
    },
  );
}

function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}
