import fs from 'node:fs';
import path from 'node:path';
import { checkout } from '../support/folders';
import { linkTool } from '../support/installs';
import type { Project } from '../support/packed';

const { compilerOptions } = JSON.parse(
  fs.readFileSync(path.join(checkout, 'examples/quickstart/tsconfig.json'), 'utf8'),
);

export const tsconfig = (options: object = {}) => ({
  compilerOptions: { ...compilerOptions, rootDirs: ['src', 'src/.tagliatelle'], ...options },
  include: ['src'],
});

/** Gives a project the three compilers. Its own, as `typescript`, is the version `own`. */
export async function withTools(project: Project, packages: string[] = [], own = '7') {
  for (const tool of ['typescript-5.9', 'typescript-7', '@types/node', ...packages]) {
    await linkTool(project.dir, tool);
  }
  const modules = path.join(project.dir, 'node_modules');
  fs.symlinkSync(
    path.join(checkout, 'node_modules/typescript'),
    path.join(modules, 'typescript-6'),
    'junction',
  );
  fs.symlinkSync(
    path.join(modules, `typescript-${own}`),
    path.join(modules, 'typescript'),
    'junction',
  );
}

/** Runs `tsc`, and gives its errors. */
export async function compile(project: Project, version: string, ...args: string[]) {
  const { code, output } = await project.attempt('node', [
    `node_modules/typescript-${version}/bin/tsc`,
    ...args,
  ]);
  return code === 0 ? output : output || `tsc ended with ${code}`;
}
