import type { InlineProps, OwnOr } from '../http/handler-props';
import type { TagliatelleElement } from '../jsx/element';
import { withImpliedDir, type ModuleList } from '../plan/folders/module-list';
import type { Method, RouteDeclaration } from '../plan/plan';
import { ROUTE_OPTION_RULES, routeOptionsIn, type RouteOptions } from '../plan/route-options';
import type { RouteSchema } from '../validation/route-schema';
import * as is from '../plan/tags/prop-rules';
import { treeTag, type Tag, type WithChildren } from '../plan/tags/tree-tag';

interface FolderProps {
  dir: string | URL;
  /** For a bundle: the files of `dir` by path, from `tagliatelle modules` or `import.meta.glob`. */
  modules?: ModuleList;
  prefix?: string;
}

type RoutesTag = {
  /** A list needs no `dir` if its paths go through a folder named `routes`. */
  (props: Omit<FolderProps, 'dir'> & { dir?: undefined; modules: ModuleList }): TagliatelleElement;
  (props: FolderProps): TagliatelleElement;
};

/** Mounts a folder of route files. */
export const Routes = treeTag<RoutesTag>({
  name: 'Routes',
  isLeaf: true,
  declare(props) {
    const aDir = props.modules === undefined ? is.required(is.aLocation) : is.aLocation;
    const rules = { dir: aDir, modules: is.anObject, prefix: is.aString };
    const { prefix = '', ...given } = is.checkProps<FolderProps>('<Routes>', props, rules);
    const { dir, modules } = props.dir ? given : withImpliedDir(given.modules as ModuleList);
    return [{ kind: 'routes', dir, modules, prefix }, String(dir)];
  },
});

const aSchema = is.rule('an object such as { body: CreateNote }', is.anObject.accepts);

interface GroupProps extends WithChildren, RouteOptions {
  prefix?: string;
  /** Defaults for the schemas of the routes beneath, such as `security`, `tags` and `response`. */
  schema?: RouteSchema;
}

/** Groups siblings, under a URL prefix and with options for their routes if it has them. */
export const Group = treeTag<Tag<GroupProps>>({
  name: 'Group',
  declare(props) {
    const rules = { prefix: is.aString, schema: aSchema, ...ROUTE_OPTION_RULES };
    const { prefix = '', schema } = is.checkProps<GroupProps>('<Group>', props, rules);
    return [{ kind: 'group', prefix, schema, routeOptions: routeOptionsIn(props) }, prefix];
  },
});

type RouteTag = <Props = unknown, const Schema extends RouteSchema = RouteSchema>(
  props: {
    path: string;
    handler: (props: OwnOr<Props, InlineProps<Schema>>) => unknown;
    schema?: Schema;
  } & RouteOptions,
) => TagliatelleElement;

const ROUTE_RULES = {
  path: is.required(is.aString),
  handler: is.required(is.aFunction),
  schema: aSchema,
  ...ROUTE_OPTION_RULES,
};

function routeTag(name: string): RouteTag {
  const method = name.toUpperCase() as Method;
  return treeTag<RouteTag>({
    name,
    isLeaf: true,
    declare(props) {
      const route = is.checkProps<RouteDeclaration>(`<${name}>`, props, ROUTE_RULES);
      const { path, handler, schema } = route;
      const routeOptions = routeOptionsIn(props);
      return [{ kind: 'route', method, path, handler, schema, routeOptions }, path];
    },
  });
}

/** An inline GET route. It answers HEAD too. */
export const Get = routeTag('Get');
/** An inline POST route. */
export const Post = routeTag('Post');
/** An inline PUT route. */
export const Put = routeTag('Put');
/** An inline PATCH route. */
export const Patch = routeTag('Patch');
/** An inline DELETE route. */
export const Delete = routeTag('Delete');
