import fs from 'node:fs';
import path from 'node:path';
import { createProject, INSTALL_TIMEOUT, type Project } from '../support/packed';

jest.setTimeout(INSTALL_TIMEOUT);

// output.txt is what the program printed on the release that it was written for.
const program = path.join(__dirname, 'released');
let project: Project;

beforeAll(async () => {
  project = await createProject({ tools: ['typescript', 'typescript-7', '@types/node'] });
  fs.cpSync(program, project.dir, { recursive: true });
});
afterAll(() => project?.remove());

it.each(['typescript', 'typescript-7'])(
  'compiles a program written for the first release with %s, and it prints the same',
  async (compiler) => {
    fs.rmSync(path.join(project.dir, 'dist'), { recursive: true, force: true });
    await project.run('node', [`node_modules/${compiler}/bin/tsc`]);
    const { stdout } = await project.run('node', ['dist/main.js']);
    expect(stdout).toBe(fs.readFileSync(path.join(program, 'output.txt'), 'utf8'));
  },
);
