import fs from 'node:fs';
import path from 'node:path';
import { displayFile } from '../errors/place';
import { TagliatelleError } from '../errors/tagliatelle-error';
import { loadApp } from './load/load-app';
import { Mistake } from './mistake';
import { requireFreshLists } from './module-lists';
import { renderPage } from './page/page';
import { survey, type Survey } from './survey';
import { paint, print, printFailure, printWarning, reserveStdout } from './terminal';
import { explainRequest, explainTask } from './reports/explanation';
import { mermaidGraph } from './reports/mermaid';
import { countOf } from './reports/names';
import { pluginNote } from './reports/plugins';
import { providersOf } from './reports/providers';
import { routeData, routeTable } from './reports/route-list';
import { propWarnings } from './warnings';

// Each command gives its exit code.

export async function check(file: string, { strict }: { strict?: boolean }): Promise<number> {
  const app = await soundApp(file);
  const { plan, graph } = app;
  const found = propWarnings(app);
  for (const warning of found) printWarning(`${warning}\n`);
  const warnings = app.warnings.length + found.length;

  const providers = plan.nodes.flatMap((node) => providersOf(node, graph));
  const declared = providers.filter(({ spec }) => spec.source.kind !== 'input');
  const tasks = plan.tasks.length > 0 ? `, ${countOf(plan.tasks.length, 'task')}` : '';
  const size = `${countOf(plan.routes.length, 'route')}${tasks} and ${countOf(declared.length, 'provider')}`;
  const tally = `${countOf(warnings, 'warning')}${strict ? ', which --strict does not allow' : ''}.`;
  const verdict =
    warnings === 0
      ? `${paint('green', 'No faults')} in ${size}.`
      : `No faults in ${size}. ${paint(strict ? 'red' : 'yellow', tally)}`;
  print([verdict, ...pluginNote(plan)].join('\n'));
  return strict && warnings > 0 ? 1 : 0;
}

export async function types(file: string): Promise<number> {
  const app = await soundApp(file);
  await (await import('./types/command.js')).writeTypes(app, file);
  return 0;
}

export async function client(file: string, { out }: { out: string }): Promise<number> {
  const app = await soundApp(file);
  await (await import('./client/command.js')).writeClient(app, file, out);
  return 0;
}

export async function routes(file: string, { json }: { json?: boolean }): Promise<number> {
  const { plan } = await soundApp(file);
  print(json ? JSON.stringify(routeData(plan), null, 2) : routeTable(plan));
  return 0;
}

export async function explain(file: string, method: string, url: string): Promise<number> {
  const app = await soundApp(file);
  print(method === 'TASK' ? explainTask(app, url) : await explainRequest(app, method, url));
  return 0;
}

/** A picture helps most when something is wrong, so this one is drawn in spite of faults. */
export async function graph(file: string, { html }: { html?: string }): Promise<number> {
  const app = await surveyFile(file);
  if (html === undefined) print(mermaidGraph(app));
  else writePage(html, renderPage(app, displayFile(file)));
  if (app.faults.length === 0) return 0;
  printFailure(new TagliatelleError(app.faults));
  return 1;
}

function writePage(target: string, page: string): void {
  // In `graph --html src/app.tsx`, the user has left out the page's name.
  if (/\.[cm]?[jt]sx?$/.test(target)) {
    throw new Mistake(`--html would overwrite ${target}. Name the page, as in: --html graph.html`);
  }
  try {
    fs.mkdirSync(path.dirname(path.resolve(target)), { recursive: true });
    fs.writeFileSync(target, page);
  } catch (error) {
    throw new Mistake(`The page cannot be written. ${(error as Error).message}`);
  }
  print(`Wrote ${target}`);
}

async function surveyFile(file: string): Promise<Survey> {
  reserveStdout();
  // Node ends with success when nothing is left to wait for, and a check must not pass that way.
  process.once('beforeExit', () => {
    printFailure('The app never finished loading: it awaits a promise that nothing will settle.');
    process.exitCode = 1;
  });
  requireFreshLists(file);
  const app = await survey(await loadApp(file), file);
  for (const { folder, label } of app.plan.nodes) {
    if (folder === undefined || fs.existsSync(folder)) continue;
    app.warnings.push(
      `The "modules" of ${label} cannot be checked for a missing _config, because there is no folder ${displayFile(folder)}. Correct its "dir".`,
    );
  }
  app.warnings.forEach(printWarning);
  return app;
}

/** With a fault, a list of routes or layers could lack the very guard that failed to load. */
async function soundApp(file: string): Promise<Survey> {
  const app = await surveyFile(file);
  if (app.faults.length > 0) throw new TagliatelleError(app.faults);
  return app;
}
