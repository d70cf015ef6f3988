// What generated types cost: `tagliatelle types` beyond loading the app, and `tsc` against
// hand-written types.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const checkout = path.dirname(import.meta.dirname);
const installed = path.join(import.meta.dirname, 'node_modules/tagliatelle');
const CLI = path.join(installed, 'dist/cli/main.js');
const TSC = path.join(checkout, 'node_modules/typescript/bin/tsc');
const SIZES = [50, 250, 500];
const ROUTES_PER_FOLDER = 10;

const range = (length) => Array.from({ length }, (_, index) => index);
const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

const TSCONFIG = {
  compilerOptions: {
    target: 'es2022',
    module: 'node16',
    types: ['node'],
    strict: true,
    skipLibCheck: true,
    jsx: 'react-jsx',
    jsxImportSource: 'tagliatelle',
    rootDir: 'src',
    rootDirs: ['src', 'src/.tagliatelle'],
    outDir: 'dist',
  },
  include: ['src'],
};

/** Each route has a file and a zod schema. Each folder of ten has a provider and a guard of its own. */
function sources(routes, isGenerated) {
  const folders = range(routes / ROUTES_PER_FOLDER);
  const typesOf = (stem) =>
    isGenerated
      ? `import type { Props } from './+types/${stem}.js';`
      : "import type { HandlerProps } from 'tagliatelle';";
  const files = {
    'app.tsx': `import { DB, Routes, Server } from 'tagliatelle';
      export default () => (
        <Server><DB provider={() => new Map<string, string>()}><Routes dir="./routes" /></DB></Server>
      );`,
  };
  for (const f of folders) {
    files[`parts/part${f}.ts`] = `${typesOf(`part${f}`)}
      export class Service { save(id: string, text: string) { return { id, text, folder: ${f} }; } }
      export function guard({ db, headers }: ${isGenerated ? "Props<'guard'>" : 'HandlerProps'}) {
        const name = db.get(headers.authorization ?? '');
        return name ? { user: { name } } : false;
      }`;
    files[`routes/f${f}/_config.tsx`] =
      `import { Middleware, Provider, type TagliatelleNode } from 'tagliatelle';
      import { guard, Service } from '../../parts/part${f}.js';
      export default ({ children }: { children: TagliatelleNode }) => (
        <Provider name="service${f}" useClass={Service}><Middleware use={guard}>{children}</Middleware></Provider>
      );`;
    for (const r of range(ROUTES_PER_FOLDER)) {
      const props = isGenerated
        ? "Props<'PUT'>"
        : 'HandlerProps<{ id: string }, z.infer<typeof Input>>';
      files[`routes/f${f}/r${r}/[id].ts`] = `${typesOf('[id]')}
        import { z } from 'zod';
        const Input = z.object({ text: z.string(), field${f}_${r}: z.number().optional() });
        export const PUT_SCHEMA = { body: Input };
        export const PUT = ({ service${f}, user, params, body }: ${props}) =>
          service${f}.save(params.id, body.text + user.name);`;
    }
  }
  if (isGenerated) return files;
  const services = folders.map((f) => `service${f}: import('./parts/part${f}.js').Service;`);
  const provided = `import 'tagliatelle';
    declare module 'tagliatelle' {
      interface Provided { db: Map<string, string>; user: { name: string }; ${services.join(' ')} }
    }`;
  return { ...files, 'provided.ts': provided };
}

function makeProject(dir, routes, isGenerated) {
  const files = Object.entries(sources(routes, isGenerated)).map(([name, text]) => [
    `src/${name}`,
    text,
  ]);
  const settings = [
    ['package.json', '{}'],
    ['tsconfig.json', JSON.stringify(TSCONFIG)],
    [
      'cpu.cjs',
      "process.on('exit', () => require('fs').writeSync(3, JSON.stringify(process.cpuUsage())));",
    ],
  ];
  for (const [name, text] of [...files, ...settings]) {
    fs.mkdirSync(path.dirname(path.join(dir, name)), { recursive: true });
    fs.writeFileSync(path.join(dir, name), text);
  }
  fs.mkdirSync(path.join(dir, 'node_modules'));
  fs.symlinkSync(installed, path.join(dir, 'node_modules/tagliatelle'), 'junction');
  for (const name of ['zod', '@types']) {
    fs.symlinkSync(
      path.join(checkout, 'node_modules', name),
      path.join(dir, 'node_modules', name),
      'junction',
    );
  }
  return dir;
}

/** The seconds of CPU that a command takes, on all of its threads. It has to succeed. */
function cpuOf(cwd, ...args) {
  const { status, output } = spawnSync(process.execPath, ['--require', './cpu.cjs', ...args], {
    cwd,
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`${args.join(' ')} failed:\n${output[1]}${output[2]}`);
  const { user, system } = JSON.parse(output[3].match(/\{[^}]*\}$/)[0]);
  return (user + system) / 1e6;
}

function measure(scratch, routes, rounds) {
  const generated = makeProject(path.join(scratch, `generated-${routes}`), routes, true);
  const byHand = makeProject(path.join(scratch, `by-hand-${routes}`), routes, false);
  const samples = range(rounds).map(() => {
    fs.rmSync(path.join(generated, 'src/.tagliatelle'), { recursive: true, force: true });
    // `routes` loads and checks the app as `types` does, and then only prints.
    const load = cpuOf(generated, CLI, 'routes');
    const generation = cpuOf(generated, CLI, 'types') - load;
    return { load, generation, tsc: cpuOf(generated, TSC), tscByHand: cpuOf(byHand, TSC) };
  });
  const middle = (key) => median(samples.map((sample) => sample[key]));
  const seconds = ['load', 'generation', 'tscByHand', 'tsc'].map(
    (key) => `${middle(key).toFixed(2)} s`,
  );
  return [routes, ...seconds, (middle('tsc') / middle('tscByHand')).toFixed(2)];
}

/** Gives the lines of a table of CPU times. */
export function measureTypes(rounds) {
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'tagliatelle-bench-'));
  const lines = [];
  const row = (cells) => lines.push(`| ${cells.join(' | ')} |`);
  const heads = [
    'Routes',
    'Loading the app',
    'Generation',
    'tsc, by hand',
    'tsc, generated',
    'Ratio',
  ];
  row(heads);
  row(heads.map(() => '---'));
  try {
    for (const routes of SIZES) row(measure(scratch, routes, rounds));
    return lines;
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}
