import path from 'node:path';
import { displayFile, displayPlace } from '../../errors/place';
import { ancestorsOf, isKind } from '../nodes';
import type { PlanNode, RouteNode } from '../plan';
import { WELL_KNOWN } from './file-names';

/**
 * Drops the routes found in a `.well-known` folder that the tree also states outright, with a
 * `Routes` or an inline tag. Apps written when that folder was skipped do so, and must still start.
 */
export function withoutRestatedRoutes(nodes: PlanNode[], warnings: string[]): PlanNode[] {
  const routes = nodes.filter((node) => isKind(node, 'route'));
  const found = new Set(routes.filter(isFoundInWellKnown));
  const dropped = new Set<PlanNode>();
  for (const route of found) {
    const { file, method, handler } = route.declaration;
    const stated = routes.find(
      (other) =>
        !found.has(other) &&
        other.declaration.method === method &&
        (other.url === route.url || other.declaration.file === file),
    );
    if (!stated) continue;
    dropped.add(route);
    const siblings = (route.parent as PlanNode).children;
    siblings.splice(siblings.indexOf(route), 1);
    if (stated.declaration.handler === handler) continue;
    warnings.push(
      `${method} of ${displayFile(file as string)} is not served, because ${displayPlace(stated)} has its URL. Remove one of them.`,
    );
  }
  return nodes.filter((node) => !dropped.has(node));
}

function isFoundInWellKnown(route: RouteNode): boolean {
  const { file } = route.declaration;
  if (!file?.includes(WELL_KNOWN)) return false;
  const mounts = ancestorsOf(route).filter(({ folder }) => folder !== undefined);
  const nearest = mounts.sort((a, b) => b.depth - a.depth)[0]?.folder;
  return nearest !== undefined && path.relative(nearest, file).split(path.sep).includes(WELL_KNOWN);
}
