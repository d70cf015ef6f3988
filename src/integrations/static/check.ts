import {
  candidatesFor,
  checkProps,
  displayFile,
  displayPlace,
  findFolder,
  guardsOf,
  invalidProp,
  isKind,
  joinUrl,
  missingPeers,
  shapesOf,
  urlMistake,
  type Fault,
  type IntegrationContext,
  type Plan,
  type PlanNode,
  type PluginNode,
} from '../seam';
import { SPA_RULES, STATIC_RULES, type StaticProps } from './props';
import { isAtOrInside, realLocation, resolveRoots } from './roots';

const propsOf = (node: PluginNode): StaticProps => node.declaration.props as StaticProps;

/** Every mistake in one `Static` that can be found without starting it. */
export function checkStatic(props: StaticProps, { plan, node }: IntegrationContext): Fault[] {
  const root = { ...STATIC_RULES.root, required: props.serve !== false };
  checkProps('<Static>', props, { ...STATIC_RULES, root });
  if (typeof props.spa === 'object') checkProps('the spa of <Static>', props.spa, SPA_RULES);
  const servers = plan.nodes.filter((other) => isServing(other, node));
  return [
    ...missingPeers('Static', ['@fastify/static']),
    ...missingRoots(props, plan),
    ...conflictingProps(props),
    ...(servers.includes(node) ? urlFaults(node, servers, plan) : []),
    ...servers.flatMap((outer) => (outer === node ? [] : exposedBy(outer, node, plan))),
  ];
}

/** Whether `other` is a `Static` with routes. One with a bad root or prefix has its own fault. */
function isServing(other: PlanNode, { declaration }: PluginNode): other is PluginNode {
  if (!isKind(other, 'plugin') || other.declaration.integration !== declaration.integration)
    return false;
  const { root, prefix = '', serve } = propsOf(other);
  return serve !== false && STATIC_RULES.root.accepts(root) && typeof prefix === 'string';
}

function missingRoots({ root = [], suppressWarning }: StaticProps, { roots }: Plan): Fault[] {
  const missing = suppressWarning ? [] : [root].flat().filter((each) => !findFolder(each, roots));
  return missing.map((folder) => ({
    code: 'TAG_FOLDER_NOT_FOUND',
    summary: `The root of <Static>, "${String(folder)}", is not a folder.`,
    details: candidatesFor(folder, roots).map((candidate) => `Looked for ${candidate}`),
    fix: 'Create it, or correct the path. If it is made later, add the prop suppressWarning. A bundler does not copy it: deploy it beside the bundle.',
  }));
}

function conflictingProps({ root, list, spa, serve, wildcard }: StaticProps): Fault[] {
  const faults: Fault[] = [];
  if (list && [root].flat().length > 1) {
    faults.push(invalidProp('<Static> cannot list several roots.', 'Give each its own <Static>.'));
  }
  if (spa && (serve === false || wildcard === false)) {
    const other = serve === false ? 'serve' : 'wildcard';
    const summary = `With ${other}={false}, no request gets to the "spa" of <Static>.`;
    faults.push(invalidProp(summary, 'Remove one of the two.'));
  }
  return faults;
}

const wildcardOf = (node: PluginNode): string => joinUrl(node.url, propsOf(node).prefix ?? '', '*');

function urlFaults(node: PluginNode, servers: PluginNode[], { routes }: Plan): Fault[] {
  const url = wildcardOf(node);
  const mistake = urlMistake(url);
  if (mistake) {
    const summary = `${url} cannot be served. ${mistake}`;
    return [{ code: 'TAG_INVALID_ROUTE', summary, fix: 'Change the prefix.' }];
  }
  // Fastify is the judge of routes that have constraints, or that the files on disk decide.
  const takesAll = (tag: PluginNode): boolean =>
    propsOf(tag).wildcard !== false && !propsOf(tag).constraints;
  if (!takesAll(node)) return [];
  const clashes = (other: string): boolean => shapesOf(other).includes(shapesOf(url)[0] as string);
  const earlier = servers.slice(0, servers.indexOf(node)).filter(takesAll);
  const twin = earlier.find((other) => clashes(wildcardOf(other)));
  const first =
    twin ?? routes.find((each) => each.declaration.method === 'GET' && clashes(each.url));
  if (!first) return [];
  return [
    {
      code: 'TAG_DUPLICATE_ROUTE',
      summary: `Two tags answer GET ${url}.`,
      details: [`One is at ${displayPlace(first)}, and the other is`],
      fix: twin
        ? 'Give one another prefix, or list both folders in one tag: root={[first, second]}.'
        : 'Give <Static> another prefix, or add wildcard={false}.',
    },
  ];
}

/** An outer root serves the files of a root inside it too, without the inner tag's guards. */
function exposedBy(outer: PluginNode, inner: PluginNode, plan: Plan): Fault[] {
  const missing = guardsOnlyOf(inner, outer);
  if (missing.length === 0) return [];
  const realRoots = (node: PluginNode): string[] =>
    resolveRoots(propsOf(node).root ?? [], plan.roots).map(realLocation);
  // One folder behind two different guards has two ways in, and neither is the weaker.
  const mayShare = guardsOnlyOf(outer, inner).length > 0;
  const exposed = realRoots(inner).filter((folder) =>
    realRoots(outer).some((root) => (root === folder ? !mayShare : isAtOrInside(folder, root))),
  );
  return exposed.map((folder) => ({
    code: 'TAG_UNGUARDED_FOLDER',
    summary: `The root of ${inner.label} lies inside that of ${outer.label}, which has fewer guards.`,
    details: [
      `The files of ${displayFile(folder)} would also answer GET ${wildcardOf(outer)},`,
      `without ${missing.map(({ label }) => label).join(' and ')}.`,
    ],
    fix: 'Move the guarded folder out of the other.',
  }));
}

function guardsOnlyOf(node: PlanNode, other: PlanNode): PlanNode[] {
  const identityOf = (guard: PlanNode): object =>
    isKind(guard, 'middleware', 'interceptor') ? guard.declaration.use : guard;
  const present = new Set(guardsOf(other).map(identityOf));
  return guardsOf(node).filter((guard) => !present.has(identityOf(guard)));
}
