import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

export const checkout = path.resolve(__dirname, '../..');

/** A new, empty folder outside the checkout. */
export function temporaryFolder(): string {
  return fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'tagliatelle-')));
}

/** Copies a folder by hard links where it can, so nothing may edit the copy's files in place. */
export function linkTree(from: string, to: string): void {
  fs.mkdirSync(to, { recursive: true });
  for (const entry of fs.readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [path.join(from, entry.name), path.join(to, entry.name)];
    if (entry.isDirectory()) linkTree(source, target);
    else if (entry.isSymbolicLink()) fs.symlinkSync(fs.readlinkSync(source), target);
    else linkFile(source, target);
  }
}

function linkFile(source: string, target: string): void {
  try {
    fs.linkSync(source, target);
  } catch {
    // The temporary folder may be on another disk.
    fs.copyFileSync(source, target);
  }
}
