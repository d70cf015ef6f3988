import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { lock } from 'proper-lockfile';
import { run } from './commands';

export const checkout = path.resolve(__dirname, '../..');

const cache = path.join(checkout, 'node_modules/.cache/packed');

/** A new, empty folder outside the checkout. */
export function temporaryFolder(): string {
  return fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'tagliatelle-')));
}

/** What a commit of the working tree would hold, less the folders that no package can need. */
async function sourceFiles(): Promise<string[]> {
  const list = ['ls-files', '-z', '--cached', '--others', '--exclude-standard', '--deduplicate'];
  const { stdout } = await run('git', [...list, ':!test', ':!bench'], { cwd: checkout });
  const files = stdout.split('\0').filter(Boolean);
  return files.filter((file) => fs.existsSync(path.join(checkout, file))).sort();
}

/** Copies the working tree to a temporary folder, with nothing built or installed. */
export async function copySources(): Promise<string> {
  const copy = temporaryFolder();
  for (const file of await sourceFiles()) {
    fs.cpSync(path.join(checkout, file), path.join(copy, file));
  }
  // Types are checked elsewhere; a type error should not fail every packaging test as well.
  const configFile = path.join(copy, 'tsconfig.build.json');
  const config = JSON.parse(fs.readFileSync(configFile, 'utf8'));
  config.compilerOptions.noCheck = true;
  fs.writeFileSync(configFile, JSON.stringify(config));
  return copy;
}

async function hashSources(): Promise<string> {
  const hash = createHash('sha256');
  for (const file of await sourceFiles()) {
    hash.update(`\0${file}\0`).update(fs.readFileSync(path.join(checkout, file)));
  }
  return hash.digest('hex').slice(0, 16);
}

async function pack(tarball: string): Promise<void> {
  const cwd = await copySources();
  try {
    fs.symlinkSync(path.join(checkout, 'node_modules'), path.join(cwd, 'node_modules'), 'junction');
    const { stdout } = await run('npm', ['pack', '--loglevel=error'], { cwd });
    const name = stdout.trim().split('\n').at(-1) ?? '';
    // The tarball appears in one step, so an interrupted run never caches half of one.
    fs.copyFileSync(path.join(cwd, name), `${tarball}.part`);
    fs.renameSync(`${tarball}.part`, tarball);
  } finally {
    fs.rmSync(cwd, { recursive: true, force: true });
  }
}

/** The path of the working tree's `npm pack`. It is made once, however many workers ask. */
export async function packedTarball(): Promise<string> {
  const tarball = path.join(cache, `${await hashSources()}.tgz`);
  fs.mkdirSync(cache, { recursive: true });
  const release = await lock(tarball, {
    realpath: false,
    stale: 60_000,
    retries: { retries: 1200, minTimeout: 250, maxTimeout: 250 },
  });
  try {
    if (!fs.existsSync(tarball)) await pack(tarball);
  } finally {
    await release();
  }
  return tarball;
}
