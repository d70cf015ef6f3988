import { execFile } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { projectOf } from '../dev/source-watcher';
import { Mistake } from '../mistake';

const WITHOUT_TSCONFIG = {
  target: 'es2022',
  module: 'node16',
  allowJs: true,
  jsx: 'react-jsx',
  jsxImportSource: 'tagliatelle',
  types: [],
};

// Errors in the project are for its own build to report.
const FOR_DECLARATIONS = {
  noCheck: true,
  noEmit: false,
  noEmitOnError: false,
  declaration: true,
  emitDeclarationOnly: true,
  declarationMap: false,
  isolatedDeclarations: false,
  removeComments: true,
  composite: false,
  incremental: false,
  tsBuildInfoFile: null,
  strictNullChecks: true,
};

/** Runs the project's `tsc` on `entry`, and gives the path of its declaration file, in `entry`'s folder. */
export async function emitDeclaration(entry: string, appFile: string): Promise<string> {
  const tsc = compilerFor(appFile);
  const project = projectOf(appFile);
  const folder = path.dirname(entry);
  const out = path.join(folder, 'out');
  // The compiler writes beside any source that is outside `rootDir`.
  const { root } = path.parse(entry);
  const isConfigured = fs.existsSync(path.join(project, 'tsconfig.json'));
  const own = { ...FOR_DECLARATIONS, rootDir: root, outDir: out, declarationDir: out };
  const settings = isConfigured
    ? { extends: './tsconfig.json', compilerOptions: own }
    : { compilerOptions: { ...WITHOUT_TSCONFIG, ...own } };
  // Beside the project's own, so that what is relative to that still is.
  const config = path.join(project, `${path.basename(folder)}.json`);
  fs.writeFileSync(config, JSON.stringify({ ...settings, files: [entry, appFile] }));
  const output = await run([tsc, '-p', config]).finally(() => fs.rmSync(config));

  const emitted = path.join(out, path.relative(root, entry)).replace(/\.ts$/, '.d.ts');
  if (fs.existsSync(emitted)) return emitted;
  throw new Mistake(
    `The project's TypeScript could not work out the routes' types.\n${output.trim()}`,
  );
}

function compilerFor(appFile: string): string {
  try {
    const manifest = createRequire(appFile).resolve('typescript/package.json');
    return path.join(path.dirname(manifest), 'bin/tsc');
  } catch {
    throw new Mistake(
      'The types of some routes are only known to TypeScript. Install it: npm install --save-dev typescript',
    );
  }
}

function run(args: string[]): Promise<string> {
  return new Promise((resolve) => {
    execFile(process.execPath, args, { maxBuffer: Infinity }, (_error, stdout, stderr) =>
      resolve(stdout + stderr),
    );
  });
}
