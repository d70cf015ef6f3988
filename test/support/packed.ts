import fs from 'node:fs';
import path from 'node:path';
import { attempt, run, start, type CommandOptions } from './commands';
import { checkout, packedTarball, temporaryFolder } from './tarball';

export { freePort } from './commands';
export { packedTarball };

/** A jest timeout for a hook or test that packs or installs, with room for a cold npm cache. */
export const INSTALL_TIMEOUT = 600_000;

/** File contents by relative path. An object is written as JSON. */
export type Files = Record<string, string | object>;

export interface ProjectOptions {
  files?: Files;
  /** Installed with ours. A bare name takes its version from our own package.json. */
  packages?: string[];
  /** Our own dev tools, such as `jest`, linked from the checkout. Far quicker than installing. */
  tools?: string[];
  /** Installed in a step of their own, as by a user whose project already had them. */
  installedFirst?: string[];
  /** Where our package comes from. The packed tarball by default. */
  source?: string;
}

function withOurVersion(name: string): string {
  const manifest = JSON.parse(fs.readFileSync(path.join(checkout, 'package.json'), 'utf8'));
  const version = manifest.dependencies[name] ?? manifest.devDependencies[name];
  return version ? `${name}@${version}` : name;
}

/** Where a tool and its commands go in a node_modules folder. */
function entriesOf(tool: string): string[] {
  const manifest = path.join(checkout, 'node_modules', tool, 'package.json');
  const { bin = {} } = JSON.parse(fs.readFileSync(manifest, 'utf8'));
  const commands = typeof bin === 'string' ? [path.basename(tool)] : Object.keys(bin);
  return [tool, ...commands.map((command) => path.join('.bin', command))];
}

/** A user's project in a folder outside the checkout. Commands find its own installed tools. */
export class Project {
  private readonly links: string[] = [];

  constructor(
    readonly dir: string = temporaryFolder(),
    private readonly tools: string[] = [],
  ) {}

  write(files: Files): this {
    for (const [name, content] of Object.entries(files)) {
      const file = path.join(this.dir, name);
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(file, typeof content === 'string' ? content : JSON.stringify(content));
    }
    return this;
  }

  /** A project in a subfolder. It shares this one's node_modules, which saves an install. */
  subproject(name: string, files: Files = {}): Project {
    const dir = path.join(this.dir, name);
    fs.mkdirSync(dir, { recursive: true });
    fs.symlinkSync(path.join(this.dir, 'node_modules'), path.join(dir, 'node_modules'), 'junction');
    return new Project(dir).write(files);
  }

  async install(packages: string[]): Promise<void> {
    const flags = ['--prefer-offline', '--no-audit', '--no-fund'];
    const entries = this.tools.flatMap(entriesOf).map((entry) => path.join('node_modules', entry));
    // npm never sees the links, so it cannot follow one and change the checkout.
    for (const link of this.links.splice(0)) fs.unlinkSync(link);
    await this.run('npm', ['install', ...flags, ...packages.map(withOurVersion)]);
    for (const entry of entries) {
      const link = path.join(this.dir, entry);
      // A dependency may have brought the tool along.
      if (fs.existsSync(link)) continue;
      fs.mkdirSync(path.dirname(link), { recursive: true });
      fs.symlinkSync(path.join(checkout, entry), link, 'junction');
      this.links.push(link);
    }
  }

  /** Rejects with the command's output unless it succeeds. */
  run(command: string, args: string[] = [], env?: CommandOptions['env']) {
    return run(command, args, { cwd: this.dir, env });
  }

  /** Resolves whatever the exit code. */
  attempt(command: string, args: string[] = [], env?: CommandOptions['env']) {
    return attempt(command, args, { cwd: this.dir, env });
  }

  /** For servers. The caller stops the command. */
  start(command: string, args: string[] = [], env?: CommandOptions['env']) {
    return start(command, args, { cwd: this.dir, env });
  }

  remove(): Promise<void> {
    return fs.promises.rm(this.dir, { recursive: true, force: true });
  }
}

/** Makes a project with our package installed. That is slow, so share one among a file's tests. */
export async function createProject(options: ProjectOptions = {}): Promise<Project> {
  const { files, packages = [], tools, installedFirst, source = await packedTarball() } = options;
  const project = new Project(temporaryFolder(), tools).write({
    'package.json': { name: 'consumer', private: true },
    ...files,
  });
  try {
    if (installedFirst) await project.install(installedFirst);
    await project.install([source, ...packages]);
    return project;
  } catch (error) {
    await project.remove();
    throw error;
  }
}
