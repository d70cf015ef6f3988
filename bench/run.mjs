// Installs the peers, compiles the checkout and the benchmarks, and hands over to src/main.ts.
import { execFileSync, execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readOptions } from './options.mjs';

const bench = import.meta.dirname;
const checkout = dirname(bench);
// Standard output is kept for the report.
const stdio = ['ignore', 2, 2];

function installPeers() {
  const stamp = join(bench, 'node_modules', '.installed-lock');
  const lock = readFileSync(join(bench, 'package-lock.json'));
  const digest = createHash('sha256').update(lock).digest('hex');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return;
  console.error('Installing the peers');
  execSync('npm ci --ignore-scripts', { cwd: bench, stdio });
  writeFileSync(stamp, digest);
}

// As a `file:..` dependency, the checkout's own dependencies would be copied into this lock file.
function linkCheckout() {
  const link = join(bench, 'node_modules', 'tagliatelle');
  rmSync(link, { force: true });
  symlinkSync(checkout, link, 'junction');
}

function compile(project, ...flags) {
  const tsc = join(checkout, 'node_modules', 'typescript', 'bin', 'tsc');
  if (!existsSync(tsc)) throw new Error(`TypeScript is missing. Run "npm ci" in ${checkout}.`);
  console.error(`Compiling ${project}`);
  execFileSync(process.execPath, [tsc, '-p', project, ...flags], { cwd: checkout, stdio });
}

try {
  const options = readOptions(process.argv.slice(2));
  if (options.build) {
    installPeers();
    linkCheckout();
    compile('tsconfig.build.json', '--noCheck');
    compile('bench/tsconfig.json');
  } else if (!existsSync(join(bench, 'dist', 'main.js'))) {
    throw new Error('Nothing is built yet. Run once without --no-build.');
  }
  const scenarios = options.scenarios.filter((name) => name !== 'types');
  if (scenarios.length > 0) await (await import('./dist/main.js')).main({ ...options, scenarios });
  if (options.scenarios.includes('types'))
    (await import('./types.mjs')).measureTypes(options.rounds);
} catch (error) {
  console.error(error.message);
  // Exiting, unlike setting the exit code, also ends whatever the harness still has running.
  process.exit(1);
}
