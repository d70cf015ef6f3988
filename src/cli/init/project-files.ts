import type { Manifest } from '../manifest';

const TOOLS = ['@jest/globals', '@types/node', 'jest', 'ts-jest', 'typescript'];

const SCRIPTS = {
  // An editor needs the types after the first install. One that has no sources yet, as in a
  // Dockerfile, or an app with a fault, must still succeed.
  prepare: 'tagliatelle types || exit 0',
  dev: 'tagliatelle dev',
  check: 'tagliatelle check --strict',
  test: 'jest',
  // A route file that was deleted must not live on in dist.
  build: `node -e "fs.rmSync('dist', { recursive: true, force: true })" && tagliatelle types && tsc`,
  prestart: 'npm run build',
  start: 'node --enable-source-maps dist/main.js',
};

// npm leaves .gitignore files out of a package, so the template cannot bring its own.
const IGNORED = ['node_modules/', 'dist/', '.tagliatelle/', 'coverage/', '.env', '*.db', '*.db-*'];

/** The files that the quickstart lacks, because the repository around it has them. */
export function projectFiles(
  folder: string,
  tarball: string,
  ours: Manifest,
): Record<string, string> {
  const atOurVersions = (names: string[]): object =>
    Object.fromEntries(names.map((name) => [name, ours.devDependencies[name]]));
  const manifest = {
    name: packageName(folder, ours),
    version: '0.1.0',
    private: true,
    type: 'commonjs',
    engines: ours.engines,
    scripts: SCRIPTS,
    dependencies: { ...atOurVersions(['libsql']), [ours.name]: `file:${tarball}` },
    devDependencies: atOurVersions(TOOLS),
    allowScripts: ours.allowScripts,
    jest: { preset: ours.name, roots: ['<rootDir>/src', '<rootDir>/test'] },
  };
  return {
    'package.json': `${JSON.stringify(manifest, null, 2)}\n`,
    '.gitignore': `${IGNORED.join('\n')}\n`,
  };
}

function packageName(folder: string, ours: Manifest): string {
  const name = folder
    .toLowerCase()
    .match(/[a-z0-9]+/g)
    ?.join('-');
  return name === undefined || name === ours.name ? 'app' : name;
}
