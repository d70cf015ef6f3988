import fs from 'node:fs';
import path from 'node:path';
import { attempt, run, start, type CommandOptions } from './commands';
import { temporaryFolder } from './folders';
import { installPacked, linkTool, npmInstall } from './installs';
import { packedTarball } from './tarball';

export { freePort } from './commands';
export { packedTarball };

/** A jest timeout for a hook or test that packs or installs, with room for a cold npm cache. */
export const INSTALL_TIMEOUT = 600_000;

/** File contents by relative path. An object is written as JSON. */
export type Files = Record<string, string | object>;

export interface ProjectOptions {
  files?: Files;
  /** Installed with ours, once for each list. A bare name takes its version from our package.json. */
  packages?: string[];
  /** Tools such as `jest` or `vitest`. They are linked, which is far quicker than installing. */
  tools?: string[];
  /** Installed in a step of their own, as by a user whose project already had them. */
  installedFirst?: string[];
  /** Where npm takes our package from, in place of the packed tarball. Such an install is not kept. */
  source?: string;
}

/** A user's project in a folder outside the checkout. Commands find its own installed tools. */
export class Project {
  constructor(readonly dir: string = temporaryFolder()) {}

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

/** Makes a project with our package installed. That takes a second, so share one among a file's tests. */
export async function createProject(options: ProjectOptions = {}): Promise<Project> {
  const { files, packages = [], tools = [], installedFirst = [], source } = options;
  const project = new Project().write({
    'package.json': { name: 'consumer', private: true },
    ...files,
  });
  try {
    if (source) await npmInstall(project.dir, [...installedFirst, source, ...packages]);
    else await installPacked(project.dir, packages, installedFirst);
    for (const tool of tools) await linkTool(project.dir, tool);
    return project;
  } catch (error) {
    await project.remove();
    throw error;
  }
}
