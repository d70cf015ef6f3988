import type { FastifyViewOptions } from '@fastify/view';
import { is } from '../seam';

declare module 'fastify' {
  interface FastifyReply {
    /** Data for every template that this request renders. It exists in an app that has `Views`. */
    locals: Record<string, unknown>;
  }
}

type Folder = string | URL;

/** The props of `Views`: the options of @fastify/view. */
export interface ViewsProps extends Omit<FastifyViewOptions, 'root' | 'templates'> {
  /** The folder of the templates, relative to `Server`'s root. Only nunjucks takes a list. */
  root?: Folder | readonly Folder[];
  /** The plugin's other name for `root`. */
  templates?: Folder | readonly Folder[];
}

/** A file's name beneath the root, a template's source, or a template that is already compiled. */
export type Template =
  | string
  | { raw: string; imports?: object; settings?: object }
  | ((data: never, ...rest: never[]) => unknown)
  | { render(data: never, ...rest: never[]): unknown };

/** The props of `View`. */
export interface ViewProps {
  template: Template;
  /** It is laid over `defaultContext` and `reply.locals`. */
  data?: object;
  /** Takes the place of the layout of `Views`. `false` renders none. */
  layout?: string | false;
  /** The engine's options for this render, such as mustache's `partials`. */
  options?: object;
}

const ENGINES = 'ejs nunjucks pug handlebars mustache twig liquid dot eta edge squirrelly'.split(
  ' ',
);

const anEngine = is.rule(
  `an object that holds one engine, such as {{ ejs }}, under one of these names: ${ENGINES.join(', ')}`,
  (value) => {
    const [first, ...others] = Object.entries(Object(value) as object);
    return others.length === 0 && ENGINES.includes(first?.[0] ?? '') && Boolean(first?.[1]);
  },
);

const folders = is.rule('a path or a file URL, or a list of them', (value) => {
  const all: unknown[] = [value].flat();
  return all.length > 0 && all.every((folder) => is.aLocation.accepts(folder));
});

export const RULES: Record<keyof ViewsProps, is.Rule> = {
  engine: is.required(anEngine),
  root: folders,
  templates: folders,
  layout: is.aName,
  options: is.anObject,
  defaultContext: is.anObject,
  includeViewExtension: is.aBoolean,
  viewExt: is.aString,
  charset: is.aName,
  maxCache: is.wholeNumber(1),
  production: is.aBoolean,
  propertyName: is.aName,
  asyncPropertyName: is.aName,
};

export const engineName = ({ engine }: ViewsProps): string => Object.keys(engine)[0] as string;

export const methodName = ({ propertyName = 'view' }: ViewsProps): string => propertyName;

export function foldersOf({ root, templates }: ViewsProps): Folder[] {
  return [root ?? templates ?? '.'].flat();
}
