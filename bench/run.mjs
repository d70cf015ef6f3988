// Packs the checkout, installs it beside its peers, compiles the benchmarks, and hands over to src/main.ts.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { readOptions } from './options.mjs';
import { measureTypes } from './types.mjs';

const bench = import.meta.dirname;
const checkout = dirname(bench);
const dist = join(bench, 'dist');
const TSC = join(checkout, 'node_modules/typescript/bin/tsc');
const INSTALL = [
  'install',
  '--no-save',
  '--ignore-scripts',
  '--prefer-offline',
  '--no-audit',
  '--no-fund',
  '--loglevel=error',
];

// Standard output is kept for the report.
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, stdio: ['ignore', 2, 2] });

function inScratch(work) {
  const scratch = fs.mkdtempSync(join(tmpdir(), 'tagliatelle-bench-'));
  try {
    work(scratch);
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

function packAndInstall(source, project) {
  console.error(`Packing ${source}, and installing it in ${project}`);
  inScratch((scratch) => {
    run(source, 'npm', 'pack', '--loglevel=error', '--pack-destination', scratch);
    fs.rmSync(join(project, 'node_modules/tagliatelle'), { recursive: true, force: true });
    run(project, 'npm', ...INSTALL, join(scratch, fs.readdirSync(scratch)[0]));
  });
}

function compile() {
  fs.rmSync(dist, { recursive: true, force: true });
  run(bench, process.execPath, TSC);
  run(bench, process.execPath, TSC, '-p', 'tsconfig.commonjs.json');
  fs.writeFileSync(join(dist, 'commonjs/package.json'), '{ "type": "commonjs" }');
}

/** Makes a project of the same scripts and the same Fastify, with another commit's package. */
function installCommit(ref) {
  const project = join(dist, 'against');
  for (const folder of ['servers', 'work'])
    fs.cpSync(join(dist, folder), join(project, folder), { recursive: true });
  const { fastify } = JSON.parse(fs.readFileSync(join(bench, 'package.json'), 'utf8')).dependencies;
  fs.writeFileSync(
    join(project, 'package.json'),
    JSON.stringify({ type: 'module', dependencies: { fastify } }),
  );
  inScratch((source) => {
    run(checkout, 'git', 'archive', '--output', join(source, 'commit.tar'), ref);
    run(source, 'tar', '-xf', 'commit.tar');
    fs.symlinkSync(join(checkout, 'node_modules'), join(source, 'node_modules'), 'junction');
    packAndInstall(source, project);
  });
}

try {
  const options = readOptions(process.argv.slice(2));
  if (!fs.existsSync(TSC)) throw new Error(`TypeScript is missing. Run "npm ci" in ${checkout}.`);
  if (options.against) run(checkout, 'git', 'rev-parse', '--verify', `${options.against}^{commit}`);
  if (options.build) {
    packAndInstall(checkout, bench);
    compile();
  } else if (!fs.existsSync(join(dist, 'main.js'))) {
    throw new Error('Nothing is built yet. Run once without --no-build.');
  }
  if (options.against) installCommit(options.against);
  await (await import('./dist/main.js')).main(options, measureTypes);
} catch (error) {
  console.error(error.message);
  // Exiting, unlike setting the exit code, also ends whatever the harness still has running.
  process.exit(1);
}
