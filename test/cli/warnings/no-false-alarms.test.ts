import fs from 'node:fs';
import path from 'node:path';
import { createRequire } from 'node:module';
import * as tagliatelle from 'tagliatelle';
import * as runtime from 'tagliatelle/jsx-runtime';
import ts from 'typescript';
import { inspect } from '../../../src/app/inspect';
import { propWarnings } from '../../../src/cli/warnings';
import { pageNames, readPage } from '../../docs/pages';
import { checkout } from '../../support/folders';

jest.setTimeout(120_000);

it.each(fs.readdirSync(path.join(checkout, 'examples')))('has none in %s', async (name) => {
  const entryFile = path.join(checkout, 'examples', name, 'src/app.tsx');
  const app = await inspect(tagliatelle.h(jest.requireActual(entryFile).default), { entryFile });
  expect([app.faults, app.warnings, propWarnings(app)]).toEqual([[], [], []]);
});

const compilerOptions = {
  module: ts.ModuleKind.CommonJS,
  target: ts.ScriptTarget.ES2022,
  jsx: ts.JsxEmit.ReactJSX,
  jsxImportSource: 'tagliatelle',
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
};

/** Runs an example up to where it would start an app, and gives the trees that it has written. */
async function treesIn(code: string): Promise<unknown[]> {
  const trees: unknown[] = [];
  let stop!: () => void;
  const stopped = new Promise<void>((resolve) => (stop = resolve));
  const take = (tree: unknown) => new Promise(() => (trees.push(tree), stop()));
  const builder: unknown = new Proxy(
    {},
    { get: (_, name) => (name === 'compile' ? take : () => builder) },
  );
  const standIns: Record<string, unknown> = {
    tagliatelle: { ...tagliatelle, render: take, createApp: take, start: take },
    'tagliatelle/jsx-runtime': runtime,
    'tagliatelle/testing': { createTestApp: (tree: unknown) => (trees.push(tree), builder) },
    'node:test': { test: () => undefined },
  };
  const load = (id: string) =>
    standIns[id] ??
    (id.startsWith('node:') ? createRequire(__filename)(id) : jest.requireActual(id));
  const { outputText } = ts.transpileModule(code, { compilerOptions, fileName: 'example.tsx' });
  // Most examples define `App` and do not export it.
  const body = `${outputText}\nif (typeof App === 'function') exports.App = App;`;
  const exports = {};
  const run = new Function(
    'exports',
    'require',
    '__dirname',
    'it',
    'jest',
    `return (async () => {${body}})()`,
  );
  const test = (_name: string, check: () => unknown) => void check();
  await Promise.race([run(exports, load, checkout, test, jest), stopped]);
  const components = Object.entries(exports).filter(
    ([name, value]) => /^(?:[A-Z][a-z]|default$)/.test(name) && /jsx_runtime/.test(String(value)),
  );
  return [...trees, ...new Set(components.map(([, value]) => value))].map((tree) =>
    typeof tree === 'function' ? tagliatelle.h(tree as () => null) : tree,
  );
}

const examples = pageNames().flatMap((page) =>
  readPage(page).examples.map((example) => ({ page, ...example })),
);
const apps = examples.filter(({ code }) => /<Server\b/.test(code));

it.each(apps)('has none in the app at $page:$line', async ({ code }) => {
  const trees = await treesIn(code);
  expect(trees).not.toEqual([]);
  for (const tree of trees) {
    expect(propWarnings(await inspect(tree, { implicitServer: true }))).toEqual([]);
  }
});

// The parts of an app take these for granted.
const above = ['db', 'greeting'].map((name) => ({ name, useValue: {} }));

it('has none in the examples that are parts of an app', async () => {
  const parts = examples.filter((it) => !apps.includes(it) && /\/>|<\/[A-Z]/.test(it.code));
  let count = 0;
  for (const { page, line, code } of parts) {
    for (const tree of await treesIn(code)) {
      const whole = tagliatelle.h(tagliatelle.Providers, { list: above }, tree as never);
      const app = await inspect(whole, { implicitServer: true });
      expect([page, line, propWarnings(app)]).toEqual([page, line, []]);
      count++;
    }
  }
  expect(count).toBeGreaterThan(10);
});

it('would notice a true alarm in an example', async () => {
  const [tree] = await treesIn(`import { Get, render, Server } from 'tagliatelle';
    await render(<Server><Get path="/" handler={({ user }) => user} /></Server>);`);
  expect(propWarnings(await inspect(tree))).toHaveLength(1);
});
