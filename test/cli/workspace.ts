import fs from 'node:fs';
import path from 'node:path';
import { INSTALL_TIMEOUT, Project, type Files } from '../support/packed';
import { checkout, unpackInto } from '../support/tarball';

const { compilerOptions } = JSON.parse(
  fs.readFileSync(path.join(checkout, 'examples/quickstart/tsconfig.json'), 'utf8'),
);

/** Unpacks our tarball into `dir`. It borrows the checkout's dependencies, which saves an install. */
export async function unpackFramework(dir: string): Promise<string> {
  await unpackInto(dir);
  fs.symlinkSync(path.join(checkout, 'node_modules'), path.join(dir, 'node_modules'), 'junction');
  return path.join(dir, 'dist/cli/main.js');
}

/** Gives a test file a way to make small projects, each with the command line at hand. */
export function useWorkspace() {
  const workspace = new Project();
  let main: string;
  let count = 0;
  jest.setTimeout(120_000);
  beforeAll(async () => {
    main = await unpackFramework(path.join(workspace.dir, 'node_modules/tagliatelle'));
  }, INSTALL_TIMEOUT);
  afterAll(() => workspace.remove());

  return (files: Files = {}) => {
    const project = new Project(path.join(workspace.dir, `app ${++count}`)).write({
      'package.json': { type: 'commonjs' },
      'tsconfig.json': {
        compilerOptions: { ...compilerOptions, rootDirs: undefined, paths: { '@/*': ['./src/*'] } },
      },
      ...files,
    });
    return Object.assign(project, {
      main,
      cli: (...args: string[]) => project.attempt('node', [main, ...args]),
    });
  };
}

/** The text of an app module. The tree begins on line 4, or further down by the lines of `above`. */
export function appOf(tree: string, above = ''): string {
  return `import { Server, Routes, Get, Provider, Middleware, Injectable, createPlugin } from 'tagliatelle';
${above}
export default function App() { return (
${tree}
); }`;
}

export const STACK_FRAME = /^\s+at .*:\d+:\d+\)?$/m;
