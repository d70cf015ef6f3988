import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { create } from 'tar';
import { PACKAGE_ROOT, type Manifest } from '../manifest';

/** In a checkout, generated types lie among the quickstart's sources. */
export const isPublished = (file: string): boolean => path.basename(file) !== '.tagliatelle';

/**
 * Packs the running copy of the framework, so that a project outlives the folder it came from.
 * `npm pack` will not do: it runs the build, whose sources an installed copy lacks.
 */
export function packFramework(manifest: Manifest, file: string): void {
  const stage = fs.mkdtempSync(path.join(os.tmpdir(), 'tagliatelle-pack-'));
  try {
    // Copied first, because tar would record pnpm's hard links as links, which npm drops.
    for (const entry of ['README.md', 'LICENSE', ...manifest.files]) {
      const source = path.join(PACKAGE_ROOT, entry);
      if (!fs.existsSync(source)) continue;
      fs.cpSync(source, path.join(stage, 'package', entry), {
        recursive: true,
        dereference: true,
        filter: isPublished,
      });
    }
    const withoutScripts = JSON.stringify({ ...manifest, scripts: undefined }, null, 2);
    fs.writeFileSync(path.join(stage, 'package/package.json'), withoutScripts);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    create({ file, cwd: stage, gzip: true, portable: true, noMtime: true, sync: true }, [
      'package',
    ]);
  } finally {
    fs.rmSync(stage, { recursive: true, force: true });
  }
}
