import fs from 'node:fs';
import path from 'node:path';
import { cached } from './cache';
import { run } from './commands';
import { checkout, linkTree, temporaryFolder } from './folders';
import { packedTarball, unpackInto } from './tarball';

const manifest = JSON.parse(fs.readFileSync(path.join(checkout, 'package.json'), 'utf8'));

/** Users' tools that are no dev dependency of ours. */
const OTHER_TOOLS: Record<string, string> = {
  tsx: '4',
  // vitest 5 needs Node 22.
  vitest: '4',
  'typescript-5.9': 'npm:typescript@5.9',
  'typescript-7': 'npm:typescript@7',
};

function withOurVersion(name: string): string {
  const version = manifest.dependencies[name] ?? manifest.devDependencies[name];
  return version ? `${name}@${version}` : name;
}

export async function npmInstall(cwd: string, packages: string[]): Promise<void> {
  const flags = ['--prefer-offline', '--no-audit', '--no-fund'];
  await run('npm', ['install', ...flags, ...packages.map(withOurVersion)], { cwd });
}

/** The node_modules that these `npm install`s leave in an empty project. */
async function installation(steps: string[][], inputs: unknown): Promise<string> {
  const key = JSON.stringify([process.version, process.platform, process.arch, inputs]);
  const entry = await cached('install', [key], async (target) => {
    const cwd = temporaryFolder();
    try {
      fs.writeFileSync(path.join(cwd, 'package.json'), '{ "private": true }');
      for (const packages of steps) await npmInstall(cwd, packages);
      linkTree(path.join(cwd, 'node_modules'), path.join(target, 'node_modules'));
    } finally {
      fs.rmSync(cwd, { recursive: true, force: true });
    }
  });
  return path.join(entry, 'node_modules');
}

/**
 * Gives a project what `npm install` of our tarball and `packages` would. Only the manifest decides
 * what npm puts around our package, so that part is kept, and the current tarball is unpacked into it.
 */
export async function installPacked(dir: string, packages: string[], first: string[]) {
  const { scripts, ...installable } = manifest;
  const hooks = [scripts.preinstall, scripts.install, scripts.postinstall];
  const steps = [first, [await packedTarball(), ...packages]].filter((step) => step.length > 0);
  const modules = path.join(dir, 'node_modules');
  linkTree(await installation(steps, [installable, hooks, first, packages]), modules);
  // npm would rewrite this record in place, and so in the cache too.
  fs.rmSync(path.join(modules, '.package-lock.json'));

  const ours = path.join(modules, manifest.name);
  for (const name of fs.readdirSync(ours)) {
    if (name !== 'node_modules') fs.rmSync(path.join(ours, name), { recursive: true });
  }
  await unpackInto(ours);
  for (const command of Object.values<string>(manifest.bin)) {
    fs.chmodSync(path.join(ours, command), 0o755);
  }
}

/** Links a tool into a project. Its own dependencies stay out, so they hide no missing one of ours. */
export async function linkTool(dir: string, tool: string): Promise<void> {
  const others = Object.entries(OTHER_TOOLS).map(([name, version]) => `${name}@${version}`);
  const home = path.join(
    tool in OTHER_TOOLS
      ? await installation([others], others)
      : path.join(checkout, 'node_modules'),
    tool,
  );
  const { name, bin = {} } = JSON.parse(fs.readFileSync(path.join(home, 'package.json'), 'utf8'));
  const link = (entry: string, target: string): void => {
    const file = path.join(dir, 'node_modules', entry);
    // A dependency may have brought the tool along.
    if (fs.existsSync(file)) return;
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.symlinkSync(target, file, 'junction');
  };
  link(tool, home);
  // An alias's commands would take the names of the real package's.
  if (name !== tool) return;
  const commands = typeof bin === 'string' ? { [path.basename(tool)]: bin } : bin;
  for (const [command, file] of Object.entries<string>(commands)) {
    link(path.join('.bin', command), path.join(home, file));
  }
}
