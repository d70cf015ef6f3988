import type { Place } from '../../errors/place';
import { METHODS, type Endpoint } from '../../plan/plan';
import { unknownTask } from '../../tasks/tasks';
import { Mistake } from '../mistake';
import type { Match } from '../rehearsal';
import type { Survey } from '../survey';
import { paint } from '../terminal';
import { columns } from './columns';
import { sourceOf, titleOf } from './names';
import { layersAbove, PLUGIN_NOTE, pluginNote, pluginsIn } from './plugins';
import { builtInNote, propsOf, recipesOf } from './props';
import { optionsOf } from './route-options';
import { stagesOf } from './stages';
import { triggersOf } from './tasks';

export async function explainRequest(app: Survey, method: string, url: string): Promise<string> {
  const found = await app.router.find(method, url);
  if (typeof found === 'number') throw new Mistake(await whyUnrouted(app, method, url, found));
  return [
    headline(method, url, found),
    ...sections(found.route, app),
    ...pluginNote(app.plan),
  ].join('\n');
}

export function explainTask(app: Survey, name: string): string {
  const names = app.plan.tasks.map(({ declaration }) => declaration.name);
  const task = app.plan.tasks[names.indexOf(name)];
  if (!task) throw unknownTask(name, names);
  const ways = ['its name', ...triggersOf(task)].join(', and by ');
  return [`${paint('bold', task.label)} is run by ${ways}`, ...sections(task, app)].join('\n');
}

function sections(endpoint: Endpoint, app: Survey): string[] {
  const all = {
    'Layers, in order': layerLines(endpoint, app),
    Props: propLines(endpoint, app),
    'How they are made': providerLines(endpoint, app),
    Options: optionLines(endpoint),
  };
  return Object.entries(all).flatMap(([title, lines]) =>
    lines.length > 0 ? ['', paint('bold', title), ...lines] : [],
  );
}

function headline(method: string, url: string, { route, params }: Match): string {
  const values = Object.entries(params).map(
    ([name, value]) => `${name} = ${JSON.stringify(value)}`,
  );
  const given = values.length > 0 ? ` with ${values.join(', ')}` : '';
  const warning = layersAbove(route).length > 0 ? '' : ` ${paint('yellow', '(UNGUARDED)')}`;
  return `${method} ${url} matches ${paint('bold', titleOf(route))}${given}${warning}`;
}

function layerLines(route: Endpoint, app: Survey): string[] {
  const rows = stagesOf(route, app).map(({ title, effect, node }, index) => [
    String(index + 1),
    paint('cyan', title),
    effect,
    paint('dim', node ? sourceOf(node) : ''),
  ]);
  return columns(rows, '  ');
}

function propLines(route: Endpoint, { graph }: Survey): string[] {
  const located = (place: Place): string => `${place.label} at ${sourceOf(place)}`;
  const rows = propsOf(route, graph).map(({ name, scope, from, shadows }) => [
    paint('cyan', name),
    scope,
    from.map(({ label }) => label).join(', '),
    paint('dim', from.map(sourceOf).join(', ')),
    paint('yellow', shadows.length > 0 ? `shadows ${shadows.map(located).join(', ')}` : ''),
  ]);
  const lines = [...columns(rows, '  '), `  ${builtInNote(route, graph)}`];
  if (layersAbove(route).length > 0)
    lines.push('  A layer may add more than its "provides" declares.');
  return lines;
}

function optionLines(endpoint: Endpoint): string[] {
  const rows = optionsOf(endpoint).map(({ name, value, from }) => [
    paint('cyan', name),
    value,
    from.label,
    paint('dim', sourceOf(from)),
  ]);
  return columns(rows, '  ');
}

function providerLines(endpoint: Endpoint, { graph }: Survey): string[] {
  const rows = recipesOf(endpoint, graph).map(({ name, traits, needs }) => [
    paint('cyan', name),
    traits,
    needs.length > 0 ? `needs ${needs.join(', ')}` : '',
  ]);
  return columns(rows, '  ');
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
