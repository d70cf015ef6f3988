import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { lock } from 'proper-lockfile';
import { checkout } from './folders';

const folder = path.join(checkout, 'node_modules/.cache/packed');
const DAY = 86_400_000;

const remove = (file: string) => fs.promises.rm(file, { recursive: true, force: true });

/**
 * The path of a file or a folder that `make` writes once for these `inputs`, however many workers
 * or checkouts ask. It is made afresh each day, so that an install meets its dependencies' releases.
 */
export async function cached(
  name: string,
  inputs: (string | Buffer)[],
  make: (target: string) => Promise<void>,
): Promise<string> {
  const hash = createHash('sha256').update(String(Math.floor(Date.now() / DAY)));
  for (const input of inputs) hash.update('\0').update(input);
  const entry = path.join(folder, `${hash.digest('hex').slice(0, 16)}-${name}`);
  if (fs.existsSync(entry)) return entry;

  fs.mkdirSync(folder, { recursive: true });
  const release = await lock(entry, {
    realpath: false,
    stale: 60_000,
    retries: { retries: 2400, minTimeout: 250, maxTimeout: 250 },
  });
  try {
    if (fs.existsSync(entry)) return entry;
    await removeExpired();
    // The entry appears in one step, so an interrupted run never leaves half of one.
    await remove(`${entry}.part`);
    await make(`${entry}.part`);
    fs.renameSync(`${entry}.part`, entry);
    return entry;
  } finally {
    await release();
  }
}

/** Yesterday's entries stay, since a run may have begun before midnight. */
async function removeExpired(): Promise<void> {
  for (const name of fs.readdirSync(folder)) {
    const stats = fs.statSync(path.join(folder, name), { throwIfNoEntry: false });
    if (stats && Date.now() - stats.mtimeMs > 2 * DAY) await remove(path.join(folder, name));
  }
}
