import type AjvCompiler from '@fastify/ajv-compiler';
import type { FastifyServerOptions } from 'fastify';
import type { AjvError } from './ajv-details';
import { isPlainData } from './outcome';
import { uploadedFileKeyword } from './uploaded-files';

export interface AjvValidator {
  (data: unknown, context: { parentData: object; parentDataProperty: string }): unknown;
  errors?: AjvError[] | null;
  $async?: boolean;
}

export type AjvCompile = (schema: unknown) => AjvValidator;

/** What Ajv gives a keyword that writes code. */
interface KeywordContext {
  subschema(...args: unknown[]): unknown;
  reset(): void;
}

interface Keywords {
  getKeyword(name: string): { code(context: KeywordContext): void };
  removeKeyword(name: string): unknown;
  addKeyword(definition: object): unknown;
}

/** An Ajv with Fastify's settings, the user's, and then `overrides` and `lastPlugin`. It is made on first use. */
export function lazyAjv(
  ajv: FastifyServerOptions['ajv'],
  shared: Record<string, unknown>,
  overrides: object,
  lastPlugin?: typeof stopAtFirstFault,
): AjvCompile {
  let compile: ((route: { schema: unknown }) => AjvValidator) | undefined;
  return (schema) => {
    if (!compile) {
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use
      const createPool = require('@fastify/ajv-compiler') as typeof AjvCompiler;
      const build = createPool() as unknown as (shared: object, options: object) => typeof compile;
      const isJtd = (ajv as { mode?: string } | undefined)?.mode === 'JTD';
      compile = build(shared, {
        ...ajv,
        plugins: [
          ...(isJtd ? [] : [linearUniqueItems, forgetfulContains, uploadedFileKeyword]),
          ...(ajv?.plugins ?? []),
          ...(lastPlugin ? [lastPlugin] : []),
        ],
        customOptions: { ...ajv?.customOptions, ...overrides },
      });
    }
    return (compile as NonNullable<typeof compile>)({ schema });
  };
}

/** A plugin and not an option, because ajv-errors refuses to be added without `allErrors`. */
export function stopAtFirstFault(ajv: { opts: { allErrors?: boolean } }): void {
  ajv.opts.allErrors = false;
}

/** Ajv's own keyword compares every pair of objects, which takes minutes on a long list. */
function linearUniqueItems(ajv: Keywords): void {
  const validate = (isUnique: boolean, list: unknown[]): boolean => {
    if (!isUnique) return true;
    const seen = new Map<string, number>();
    return list.every((item, i) => {
      const text = canonical(item);
      const j = seen.get(text);
      seen.set(text, i);
      if (j === undefined) return true;
      const message = `must NOT have duplicate items (items ## ${j} and ${i} are identical)`;
      Object.assign(validate, { errors: [{ keyword: 'uniqueItems', message, params: { i, j } }] });
      return false;
    });
  };
  ajv.removeKeyword('uniqueItems');
  ajv.addKeyword({
    keyword: 'uniqueItems',
    type: 'array',
    schemaType: 'boolean',
    $data: true,
    validate,
  });
}

/** Ajv's own keyword keeps a fault for each item that does not match, with or without `allErrors`. */
function forgetfulContains(ajv: Keywords): void {
  const usual = ajv.getKeyword('contains');
  ajv.removeKeyword('contains');
  ajv.addKeyword({
    ...usual,
    code(context: KeywordContext) {
      const checkItem = context.subschema.bind(context);
      context.subschema = (...args) => {
        const checked = checkItem(...args);
        context.reset();
        return checked;
      };
      usual.code(context);
    },
  });
}

function canonical(value: unknown): string {
  if (!isPlainData(value)) return typeof value === 'bigint' ? `${value}n` : JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(canonical).join()}]`;
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => JSON.stringify(key) + canonical(value[key])).join()}}`;
}
