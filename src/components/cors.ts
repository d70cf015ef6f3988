import type { FastifyCorsOptions } from '@fastify/cors';
import * as is from '../plan/tags/prop-rules';
import { treeTag, type Tag, type WithChildren } from '../plan/tags/tree-tag';

// The others are about @fastify/cors's own hook and catch-all route, and the tree replaces both.
interface CorsProps extends Omit<
  FastifyCorsOptions,
  'hook' | 'hideOptionsRoute' | 'logLevel' | 'origin'
> {
  /** A function may return its answer, resolve to it, or pass it to its callback. */
  origin?:
    | Origins
    | ((
        origin: string | undefined,
        callback: (error: Error | null, origin: Origins) => void,
      ) => unknown);
}

type Origins = string | boolean | RegExp | Origins[];

function isOrigin(value: unknown): boolean {
  if (Array.isArray(value)) return value.every(isOrigin);
  const isRegExp = Object.prototype.toString.call(value) === '[object RegExp]';
  return isRegExp || typeof value === 'boolean' || is.aName.accepts(value);
}

const names = is.rule('a string or a list of strings', (value) =>
  [value].flat().every(is.aString.accepts),
);

const RULES = {
  origin: is.rule(
    'an origin, a pattern, a list of them, true, false or a function',
    (value) => typeof value === 'function' || isOrigin(value),
  ),
  methods: names,
  credentials: is.aBoolean,
  exposedHeaders: names,
  allowedHeaders: names,
  maxAge: is.wholeNumber(0),
  cacheControl: is.anything,
  optionsSuccessStatus: is.wholeNumber(200),
  preflight: is.aBoolean,
  preflightContinue: is.aBoolean,
  strictPreflight: is.aBoolean,
  delegator: is.aFunction,
};

/** Lets browsers on other origins call the routes beneath it. It takes @fastify/cors's options. */
export const Cors = treeTag<Tag<CorsProps & WithChildren>>({
  name: 'Cors',
  fixedProps: [],
  declare({ key: _key, ...props }) {
    is.checkProps('<Cors>', props, RULES);
    const given = Object.entries(props).filter(([, value]) => value !== undefined);
    return [{ kind: 'cors', options: Object.fromEntries(given) }];
  },
});
