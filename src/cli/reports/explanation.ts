import { REQUEST_PROPS } from '../../container/provider-spec';
import type { Place } from '../../errors/place';
import { METHODS, type RouteNode } from '../../plan/plan';
import { Mistake } from '../mistake';
import type { Match } from '../rehearsal';
import type { Survey } from '../survey';
import { paint } from '../terminal';
import { columns } from './columns';
import { sourceOf, titleOf } from './names';
import { layersAbove, PLUGIN_NOTE, pluginNote, pluginsIn } from './plugins';
import { propsOf } from './props';
import { stagesOf } from './stages';

export async function explainRequest(app: Survey, method: string, url: string): Promise<string> {
  const found = await app.router.find(method, url);
  if (typeof found === 'number') throw new Mistake(await whyUnrouted(app, method, url, found));
  return [
    headline(method, url, found),
    '',
    paint('bold', 'Layers, in order'),
    ...layerLines(found.route, app),
    '',
    paint('bold', 'Props'),
    ...propLines(found.route, app),
    ...pluginNote(app.plan),
  ].join('\n');
}

function headline(method: string, url: string, { route, params }: Match): string {
  const values = Object.entries(params).map(
    ([name, value]) => `${name} = ${JSON.stringify(value)}`,
  );
  const given = values.length > 0 ? ` with ${values.join(', ')}` : '';
  const warning = layersAbove(route).length > 0 ? '' : ` ${paint('yellow', '(UNGUARDED)')}`;
  return `${method} ${url} matches ${paint('bold', titleOf(route))}${given}${warning}`;
}

function layerLines(route: RouteNode, app: Survey): string[] {
  const rows = stagesOf(route, app).map(({ title, effect, node }, index) => [
    String(index + 1),
    paint('cyan', title),
    effect,
    paint('dim', node ? sourceOf(node) : ''),
  ]);
  return columns(rows, '  ');
}

function propLines(route: RouteNode, { graph }: Survey): string[] {
  const located = (place: Place): string => `${place.label} at ${sourceOf(place)}`;
  const rows = propsOf(route, graph).map(({ name, scope, from, shadows }) => [
    paint('cyan', name),
    scope,
    from.map(({ label }) => label).join(', '),
    paint('dim', from.map(sourceOf).join(', ')),
    paint('yellow', shadows.length > 0 ? `shadows ${shadows.map(located).join(', ')}` : ''),
  ]);
  const builtIn = REQUEST_PROPS.filter((name) => name !== 'log').join(', ');
  const lines = [...columns(rows, '  '), `  Every request also has ${builtIn}.`];
  if (layersAbove(route).length > 0)
    lines.push('  A layer may add more than its "provides" declares.');
  return lines;
}

async function whyUnrouted(app: Survey, method: string, url: string, status: number) {
  if (status !== 404) return `The router cannot read ${url}, and answers ${status}.`;
  const others: string[] = [];
  for (const other of METHODS) {
    if (typeof (await app.router.find(other, url)) !== 'number') others.push(other);
  }
  const plugins = pluginsIn(app.plan).map((node) => `${node.label} at ${sourceOf(node)}`);
  return [
    `No route matches ${method} ${url}.`,
    others.length > 0 ? `That URL takes ${others.join(', ')}.` : '"tagliatelle routes" lists them.',
    ...(method === 'OPTIONS'
      ? ['A preflight is answered by the Cors of the route it asks about.']
      : []),
    ...(plugins.length > 0 ? [`${PLUGIN_NOTE} It may belong to ${plugins.join(', or ')}.`] : []),
  ].join(' ');
}
