import fs from 'node:fs';
import path from 'node:path';
import type { RunningCommand } from '../support/commands';
import { INSTALL_TIMEOUT, Project } from '../support/packed';
import { checkout, unpackInto } from '../support/tarball';

/**
 * Runs the scripts of a folder as real processes. They lie inside the unpacked package, which
 * borrows this checkout's node_modules, so nothing has to be installed.
 */
export function useFixtures(folder: string) {
  let project: Project;
  const running: RunningCommand[] = [];

  beforeAll(async () => {
    project = new Project();
    await unpackInto(project.dir);
    fs.symlinkSync(path.join(checkout, 'node_modules'), path.join(project.dir, 'node_modules'));
    fs.cpSync(folder, project.dir, { recursive: true });
  }, INSTALL_TIMEOUT);
  afterEach(() => Promise.all(running.splice(0).map((command) => command.stop('SIGKILL'))));
  afterAll(() => project.remove());

  return (command: string, args: string[], env?: NodeJS.ProcessEnv) => {
    const started = project.start(command, args, env);
    running.push(started);
    return started;
  };
}

export async function listeningUrl(server: RunningCommand): Promise<string> {
  return (await server.waitFor(/listening at (http:\/\/[\d.]+:\d+)/))[1] as string;
}
