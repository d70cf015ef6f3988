import path from 'node:path';
import type { Fault } from '../../errors/fault';
import { TagliatelleError } from '../../errors/tagliatelle-error';

/** The fault for a tag whose optional peers are not all installed. It loads none of them. */
export function missingPeers(tag: string, packages: string[]): Fault[] {
  const missing = packages.filter((name) => !isInstalled(name));
  if (missing.length === 0) return [];
  if (isBundled()) {
    return [
      {
        code: 'TAG_MISSING_PEER',
        summary: `<${tag}> loads ${missing.join(' and ')} at run time, but tagliatelle is inside a bundle, with no such package beside it.`,
        fix: "Leave packages out of the bundle (esbuild's --packages=external), and deploy node_modules with it.",
      },
    ];
  }
  return [
    {
      code: 'TAG_MISSING_PEER',
      summary: `<${tag}> needs ${missing.join(' and ')}, which ${missing.length > 1 ? 'are' : 'is'} not installed.`,
      fix: `Run: npm install ${missing.join(' ')}`,
    },
  ];
}

/** Loads an optional peer when its tag is first used, so that importing an entry point needs none. */
export function loadPeer<Module>(tag: string, name: string): Module {
  const faults = missingPeers(tag, [name]);
  if (faults.length > 0) throw new TagliatelleError(faults);
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- plain jest has no import()
  return require(name) as Module;
}

function isBundled(): boolean {
  return typeof __filename === 'undefined' || path.basename(path.dirname(__filename)) !== 'seam';
}

function isInstalled(name: string): boolean {
  try {
    require.resolve(name);
    return true;
  } catch (error) {
    // An ESM bundle has no `require.resolve` at all.
    return !isBundled() && (error as { code?: string }).code !== 'MODULE_NOT_FOUND';
  }
}
