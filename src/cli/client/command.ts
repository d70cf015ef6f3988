import fs from 'node:fs';
import path from 'node:path';
import type { Inspection } from '../../app/inspect';
import { documentPaths } from '../../integrations/swagger/paths';
import type { RouteNode } from '../../plan/plan';
import { routerPattern } from '../../plan/url';
import { Mistake } from '../mistake';
import { countOf } from '../reports/names';
import { print, printWarning } from '../terminal';
import { refreshTypes } from '../types/command';
import { Draft } from '../types/draft';
import { FunctionTypes } from '../types/function-types';
import { subjectOf, type Subject } from '../types/generate';
import { blockOf, type Field } from '../types/printing';
import { References } from '../types/references';
import { folderFor, textIn, usesTypes } from '../types/types-folder';
import { Payloads } from './payloads';
import { PARAMETER, parametersOf, requestBodyOf } from './requests';
import { API_ERROR, Responses } from './responses';
import { Shapes } from './shapes';

const HEADER =
  '// Written by "tagliatelle client". Changes are overwritten.\n/* eslint-disable */\n';

/** Writes the `paths` type of a sound app to `out`, for openapi-fetch. */
export async function writeClient(app: Inspection, file: string, out: string): Promise<void> {
  refuseToOverwrite(out);
  const subject = await subjectOf(app, file);
  // What a handler returns depends on its props.
  if (usesTypes(file)) refreshTypes(subject);
  const routes = app.plan.routes.filter(({ declaration }) => !declaration.schema?.hide);
  const text = await clientFor(routes, subject);
  try {
    fs.mkdirSync(path.dirname(path.resolve(out)), { recursive: true });
    if (textIn(out) !== text) fs.writeFileSync(out, text);
  } catch (error) {
    throw new Mistake(`${out} cannot be written. ${(error as Error).message}`);
  }
  print(`Wrote ${countOf(routes.length, 'route')} to ${out}.`);
}

function refuseToOverwrite(out: string): void {
  const stats = fs.statSync(out, { throwIfNoEntry: false });
  if (!/\.[cm]?ts$/.test(out) || stats?.isDirectory()) {
    throw new Mistake(`--out takes the name of a TypeScript file, as in: --out api.d.ts`);
  }
  if (stats?.size && !textIn(out)?.includes('tagliatelle client')) {
    throw new Mistake(
      `--out would overwrite ${out}, which this command did not write. Remove it, or name another file.`,
    );
  }
}

async function clientFor(routes: RouteNode[], subject: Subject): Promise<string> {
  const { app, file, exports, parse } = subject;
  const scratch = `${folderFor(file)}-${process.pid}`;
  const draft = new Draft(new References(scratch, exports, parse));
  const shapes = new Shapes(subject, draft, scratch);
  const payloads = new Payloads(draft, shapes);
  const responses = new Responses(app.plan, draft, new FunctionTypes(draft, app), shapes, payloads);

  const operations = routes.flatMap((route) => {
    const shared = [requestBodyOf(route, payloads), responses.of(route)];
    return routerPattern(route.url)
      .urls.flatMap((url) => documentPaths(url, route.url))
      .map(({ path: url, names }) => ({
        url,
        route,
        parts: [parametersOf(route, names, payloads), ...shared],
      }));
  });
  await shapes.compile();

  const methods = new Map<string, Field[]>();
  for (const { url, route, parts } of operations) {
    const field = {
      name: route.declaration.method.toLowerCase(),
      type: blockOf(parts.map((part) => part())),
    };
    methods.set(url, [...(methods.get(url) ?? []), field]);
  }
  for (const note of draft.notes) printWarning(note);
  const paths = [...methods.keys()]
    .sort()
    .map((name) => ({ name, type: blockOf(methods.get(name) ?? []) }));
  const named = [
    API_ERROR,
    `export ${PARAMETER}`,
    ...payloads.declarations.list().map((text) => `export ${text}`),
  ];
  return `${HEADER}\nexport interface paths ${blockOf(paths)}\n\n${named.join('\n\n')}\n`;
}
