import type { FastifyStaticOptions, SendOptions } from '@fastify/static';
import { is } from '../seam';

export type Folder = string | URL;

type PassedOn =
  | 'allowedPath'
  | 'constraints'
  | 'decorateReply'
  | 'globIgnore'
  | 'list'
  | 'logLevel'
  | 'preCompressed'
  | 'prefix'
  | 'prefixAvoidTrailingSlash'
  | 'redirect'
  | 'schemaHide'
  | 'setHeaders'
  | 'suppressWarning'
  | 'wildcard';

export interface SpaOptions {
  /** The page, as a path beneath the root. By default the first `index`, or `index.html`. */
  index?: string;
  /** URL prefixes that never get the page. By default, those of the app's own routes. */
  exclude?: readonly string[];
}

/** The props of `Static`: the options of @fastify/static, and `spa`. */
export interface StaticProps extends SendOptions, Pick<FastifyStaticOptions, PassedOn> {
  /** The folder, relative to `Server`'s root. Of a list, the first that has a file serves it. Only `serve={false}` needs none. */
  root?: Folder | readonly Folder[];
  /** Serves the index to page navigations that match no file and no route. */
  spa?: boolean | SpaOptions;
  /** With `false` there are no routes, only a root for `SendFile`. */
  serve?: boolean;
}

/** The props of `SendFile`. */
export interface SendFileProps extends SendOptions {
  /** The file, beneath the root. It may come from a client: it cannot leave the root. */
  path: string;
  /** By default the root of the nearest `Static`, whose options then apply too. */
  root?: Folder | readonly Folder[];
  /** Makes a browser save the file: under its own name for `true`, or under the one given. */
  download?: boolean | string;
}

const either = (expected: string, ...rules: is.Rule[]): is.Rule =>
  is.rule(expected, (value) => rules.some((rule) => rule.accepts(value)));

const names = is.rule(
  'a list of strings',
  (value) => Array.isArray(value) && value.every((name) => is.aName.accepts(name)),
);

const folders = is.rule('a path or a file URL, or a list of them', (value) => {
  const all: unknown[] = [value].flat();
  return all.length > 0 && all.every((folder) => is.aLocation.accepts(folder));
});

const SEND_RULES: Record<keyof SendOptions, is.Rule> = {
  acceptRanges: is.aBoolean,
  cacheControl: is.aBoolean,
  contentType: is.aBoolean,
  dotfiles: is.oneOf('allow', 'deny', 'ignore'),
  etag: is.aBoolean,
  extensions: names,
  immutable: is.aBoolean,
  index: is.rule(
    "a file's name, a list of them, or false",
    (value) => value === false || names.accepts([value].flat()),
  ),
  lastModified: is.aBoolean,
  maxAge: either('milliseconds, or a duration such as "1d"', is.wholeNumber(0), is.aName),
  onFile: is.aFunction,
  serveDotFiles: is.aBoolean,
};

export const STATIC_RULES: Record<keyof StaticProps, is.Rule> = {
  root: is.required(folders),
  prefix: is.aString,
  spa: either('true, false or { index, exclude }', is.aBoolean, is.anObject),
  ...SEND_RULES,
  allowedPath: is.aFunction,
  constraints: is.anObject,
  decorateReply: is.aBoolean,
  globIgnore: names,
  list: either('true, false or an object', is.aBoolean, is.anObject),
  logLevel: is.aString,
  preCompressed: is.aBoolean,
  prefixAvoidTrailingSlash: is.aBoolean,
  redirect: is.aBoolean,
  schemaHide: is.aBoolean,
  serve: is.aBoolean,
  setHeaders: is.aFunction,
  suppressWarning: is.aBoolean,
  wildcard: is.aBoolean,
};

export const SPA_RULES: Record<keyof SpaOptions, is.Rule> = { index: is.aName, exclude: names };

export const SEND_FILE_RULES: Record<keyof SendFileProps, is.Rule> = {
  // It often comes from a request, so a bad one is the client's mistake.
  path: is.anything,
  root: folders,
  download: either("true, false or a file's name", is.aBoolean, is.aString),
  ...SEND_RULES,
};
