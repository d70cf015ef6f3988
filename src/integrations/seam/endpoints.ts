import type { Fault } from '../../errors/fault';
import { displayPlace } from '../../errors/place';
import type { IntegrationContext, Method, Plan, PlanNode } from '../../plan/plan';
import { joinUrl, routerPattern, shapesOf, urlMistake } from '../../plan/url';

const owners = new WeakMap<Plan, Map<string, PlanNode>>();
const claimed = new WeakMap<PlanNode, string[]>();

/** For a tag's `check`: notes the paths that it will serve, and finds those that are taken. */
export function claimPaths(
  { plan, node }: IntegrationContext,
  paths: string[],
  method: Method = 'GET',
): Fault[] {
  const urls = paths.map((path) => joinUrl(node.url, path) || '/');
  claimed.set(node, [...(claimed.get(node) ?? []), ...urls]);
  return urls.flatMap((url) => claim(ownersIn(plan), node, method, url) ?? []).slice(0, 1);
}

/** The URL of a plugin's route with its parameters as the user wrote them, not as the router has them. */
export function writtenUrl(node: PlanNode, routerUrl: string): string {
  const own = claimed.get(node)?.find((url) => routerPattern(url).urls.includes(routerUrl));
  const [prefix] = routerPattern(node.url).urls as [string];
  return own ?? (node.url ? routerUrl.replace(prefix, () => node.url) : routerUrl);
}

function claim(
  taken: Map<string, PlanNode>,
  node: PlanNode,
  method: Method,
  url: string,
): Fault | undefined {
  const fix = urlMistake(url);
  if (fix) return { code: 'TAG_INVALID_ROUTE', summary: `${url} cannot be a route.`, fix };
  for (const key of keysOf(method, url)) {
    const owner = taken.get(key) ?? node;
    taken.set(key, owner);
    if (owner === node) continue;
    return {
      code: 'TAG_DUPLICATE_ROUTE',
      summary: `${node.label} needs ${method} ${url}, which is already a route.`,
      details: [`The other is at ${displayPlace(owner)}`],
      fix: 'Give one of them another path, or put it in a <Group prefix>.',
    };
  }
  return undefined;
}

function ownersIn(plan: Plan): Map<string, PlanNode> {
  const taken =
    owners.get(plan) ??
    new Map<string, PlanNode>(
      plan.routes.flatMap((route) =>
        keysOf(route.declaration.method, route.url).map((key) => [key, route] as const),
      ),
    );
  owners.set(plan, taken);
  return taken;
}

function keysOf(method: Method, url: string): string[] {
  return shapesOf(url).map((shape) => `${method} ${shape}`);
}
