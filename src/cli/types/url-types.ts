import { descend, isKind } from '../../plan/nodes';
import type { PlanNode } from '../../plan/plan';
import { joinUrl, routerPattern } from '../../plan/url';
import { objectOf, type Field } from './printing';

/** The parameters of a URL, under the names that a handler sees. */
export function parametersIn(url: string): Field[] {
  const { urls, renames } = routerPattern(url.replace(/(:[^/:(]+)\(.*?\)(?=[/.:-]|\??$)/g, '$1'));
  const found = (urls[0] as string).replaceAll('::', '').matchAll(/:([^/:.?-]+)(\?)?|\*/g);
  return [...found].map(([, name = '*', mark]) => ({
    name: renames.find(([from]) => from === name)?.[1] ?? name,
    type: 'string',
    optional: name === '*' ? url.endsWith('?') : mark !== undefined,
  }));
}

function urlOf(node: PlanNode): string {
  const isSocket = isKind(node, 'plugin') && node.declaration.integration.name === 'WS';
  return isSocket ? joinUrl(node.url, String(Object(node.declaration.props).path)) : node.url;
}

/** The request that reaches a tag. What only some of the routes beneath it have is optional. */
export function requestType(node: PlanNode): string {
  const ends = descend(node).filter((at) => isKind(at, 'route', 'plugin'));
  const places = ends.length > 0 ? ends : [node];
  const lists = places.map((at) => parametersIn(urlOf(at)));
  const counts = new Map<string, number>();
  for (const { name, optional } of lists.flat()) {
    counts.set(name, (counts.get(name) ?? 0) + (optional ? 0 : 1));
  }
  const fields = [...counts].map(([name, count]) => ({
    name,
    type: 'string',
    optional: count < lists.length,
  }));
  const recorded = places.filter(({ routeOptions }) => routeOptions.rawBody).length;
  const raw =
    recorded === places.length ? ' & $.RawBody' : recorded > 0 ? ' & Partial<$.RawBody>' : '';
  return `$.Request<${objectOf(fields)}>${raw}`;
}
