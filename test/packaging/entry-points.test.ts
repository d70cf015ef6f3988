import fs from 'node:fs';
import path from 'node:path';
import { createProject, INSTALL_TIMEOUT, type Project } from '../support/packed';
import { checkout } from '../support/tarball';
import { sampleApp, tsconfig, type ModuleType } from './sample-app';

jest.setTimeout(INSTALL_TIMEOUT);

const manifest = JSON.parse(fs.readFileSync(path.join(checkout, 'package.json'), 'utf8'));
const peers = Object.keys(manifest.peerDependencies ?? {});
const typedEntries = Object.entries<{ types?: string }>(manifest.exports)
  .filter(([, target]) => target.types)
  .map(([entry, { types }]) => ({ name: path.posix.join('tagliatelle', entry), types }));
const core = typedEntries.filter(({ types }) => !types?.includes('/plugins/'));

const COMPILERS = ['5.9', '7'];

let installed: Project;

beforeAll(async () => {
  const compilers = COMPILERS.map((version) => `typescript-${version}@npm:typescript@${version}`);
  installed = await createProject({ packages: [...compilers, '@types/node'] });
});

afterAll(() => installed?.remove());

/** Checks the sample app and the entries' declarations, which `skipLibCheck` would pass over. */
async function typeErrors(version: string, type: ModuleType, entries: { name: string }[]) {
  const project = installed.subproject(`types-${version}-${type}-${entries.length}`, {
    ...sampleApp(type),
    'tsconfig.json': tsconfig({ skipLibCheck: false, noEmit: true }),
    'src/entries.ts': entries.map(({ name }, i) => `export * as e${i} from '${name}';`).join('\n'),
    'src/mistake.tsx': `
      import { Server } from 'tagliatelle';
      // @ts-expect-error: this would compile if our types had decayed to any.
      export const app = <Server bodyLimit={{}} />;`,
  });
  const tsc = `node_modules/typescript-${version}/bin/tsc`;
  const { code, output } = await project.attempt('node', [tsc]);
  return { code, output };
}

describe('without the optional peers', () => {
  it('installs none of them', () => {
    const present = (peer: string) => fs.existsSync(path.join(installed.dir, 'node_modules', peer));
    expect(peers).toContain('@fastify/static');
    expect(peers.filter(present)).toEqual([]);
  });

  it.each(COMPILERS)('has core types that check under TypeScript %s', async (version) => {
    expect(await typeErrors(version, 'commonjs', core)).toEqual({ code: 0, output: '' });
  });
});

describe('with the optional peers', () => {
  beforeAll(() => installed.install([...peers, '@types/ws']));

  it.each(COMPILERS)(
    'has types for every entry that check under TypeScript %s',
    async (version) => {
      expect(await typeErrors(version, 'module', typedEntries)).toEqual({ code: 0, output: '' });
    },
  );

  it('loads no integration, CLI or testing code on importing the core', async () => {
    const script = `require('tagliatelle'); console.log(Object.keys(require.cache).join('\\n'))`;
    const loaded = (await installed.run('node', ['-e', script])).stdout.split('\n');
    const ours = ['plugins', 'cli', 'testing'].map((folder) => `tagliatelle/dist/${folder}`);
    const loadedOf = (names: string[]) =>
      names.filter((name) => loaded.some((file) => file.includes(`/node_modules/${name}/`)));

    expect(loadedOf(['reflect-metadata'])).toEqual(['reflect-metadata']);
    expect(loadedOf([...peers, ...ours, '@oxc-node/core', 'commander'])).toEqual([]);
  });
});
