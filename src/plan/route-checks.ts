import type { Fault } from '../errors/fault';
import { displayFile, displayPlace } from '../errors/place';
import { realPathIfAny } from './folders/listing';
import { isInside } from './folders/locate';
import { ancestorsOf, guardsOf, isKind } from './nodes';
import type { Plan, PlanNode, RouteNode } from './plan';
import { shapesOf, urlMistake } from './url';

const title = ({ declaration, url }: RouteNode): string => `${declaration.method} ${url}`;

export function routeFaults(plan: Plan): Fault[] {
  return [...plan.routes.flatMap(invalidRoute), ...duplicates(plan), ...unguardedFolders(plan)];
}

function invalidRoute(route: RouteNode): Fault[] {
  const mistake = urlMistake(route.url);
  if (!mistake) return [];
  return [
    {
      code: 'TAG_INVALID_ROUTE',
      summary: `${title(route)} cannot be served. ${mistake}`,
      fix: 'Change its path, its file name, or a prefix above it.',
      place: route,
    },
  ];
}

function duplicates({ routes, server }: Plan): Fault[] {
  const ignoresCase = server.options?.routerOptions?.caseSensitive === false;
  const taken = new Map<string, RouteNode>();
  return routes.flatMap((route): Fault[] => {
    const keys = shapesOf(route.url).map(
      (shape) => `${route.declaration.method} ${ignoresCase ? shape.toLowerCase() : shape}`,
    );
    const first = keys.map((key) => taken.get(key)).find(Boolean);
    for (const key of keys) if (!taken.has(key)) taken.set(key, route);
    if (!first) return [];
    return [
      {
        code: 'TAG_DUPLICATE_ROUTE',
        summary: `Two routes answer ${title(route)}.`,
        details: [`The other one is at ${displayPlace(first)}.`],
        fix: 'Remove one, or give it another method or URL.',
        place: route,
      },
    ];
  });
}

/** An outer folder serves the files of a folder inside it too, without the inner mount's guards. */
function unguardedFolders({ nodes, routes }: Plan): Fault[] {
  const mounts = nodes.filter((node) => node.folder !== undefined);
  if (mounts.length < 2) return [];
  const realFolders = new Map(mounts.map((node) => [node, realPathIfAny(node.folder as string)]));
  const served = routes.flatMap((route) => {
    const { file } = route.declaration;
    const mount = ancestorsOf(route).findLast((node) => realFolders.has(node));
    return file && mount ? [{ route, mount, file: realPathIfAny(file) }] : [];
  });

  return [...realFolders].flatMap(([inner, folder]) => {
    const needed = guardsOf(inner);
    for (const { route, mount, file } of served) {
      if (realFolders.get(mount) === folder || !isInside(file, folder)) continue;
      // The other mount is the inner one of this pair, and gets its own turn.
      if (isInside(realFolders.get(mount) as string, folder)) continue;
      const present = new Set(guardsOf(route).map(identityOf));
      const missing = needed.filter((guard) => !present.has(identityOf(guard)));
      if (missing.length > 0) return [unguarded(inner, mount, route, missing)];
    }
    return [];
  });
}

function identityOf(guard: PlanNode): object {
  if (isKind(guard, 'middleware', 'interceptor')) return guard.declaration.use;
  return guard;
}

function unguarded(inner: PlanNode, outer: PlanNode, route: RouteNode, missing: PlanNode[]): Fault {
  return {
    code: 'TAG_UNGUARDED_FOLDER',
    summary: `The folder of ${inner.label} lies inside that of ${outer.label}, which has fewer guards.`,
    details: [
      `${displayFile(route.declaration.file as string)} would also answer ${title(route)},`,
      `without ${missing.map(({ label }) => label).join(' and ')}.`,
    ],
    fix: 'Move the inner folder out, or mount only the outer one and guard the inner with a _config.',
    place: inner,
  };
}

// The plugins that read these are used by our tags in another way, and never see a route's config.
const TAG_FOR_KEY = { rateLimit: 'RateLimiter', cors: 'Cors' };

/** In a tree with no plugin of the user's, nothing could read these keys. */
export function unreadConfigWarnings(nodes: PlanNode[]): string[] {
  if (nodes.some(({ declaration: it }) => it.kind === 'plugin' && it.integration.isUsers))
    return [];
  return nodes.flatMap((node) => {
    const { declaration } = node;
    const config = ('routeOptions' in declaration && declaration.routeOptions?.config) || {};
    return Object.entries(TAG_FOR_KEY)
      .filter(([key]) => key in config)
      .map(
        ([key, tag]) =>
          `${displayPlace(node)} has config.${key}, which no plugin reads. Put <${tag}> around it instead.`,
      );
  });
}
