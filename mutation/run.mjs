// Installs Stryker on first use, and runs it on the checkout with the arguments that were given.
import { execSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const here = import.meta.dirname;
const stamp = join(here, 'node_modules', '.installed-lock');
const digest = createHash('sha256')
  .update(readFileSync(join(here, 'package-lock.json')))
  .digest('hex');

if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== digest) {
  execSync('npm ci --ignore-scripts', { cwd: here, stdio: 'inherit' });
  writeFileSync(stamp, digest);
}

const stryker = join(here, 'node_modules/@stryker-mutator/core/bin/stryker.js');
const args = [stryker, 'run', join(here, 'stryker.config.mjs'), ...process.argv.slice(2)];
const { status } = spawnSync(process.execPath, args, { cwd: dirname(here), stdio: 'inherit' });
process.exitCode = status ?? 1;
