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
const core = typedEntries.filter(({ types }) => !types?.includes('/integrations/'));

const COMPILERS = ['5.9', '7'];

const INTEGRATIONS = [
  { entry: 'static', tag: 'Static', props: { root: '.' }, needs: '@fastify/static' },
  { entry: 'views', tag: 'Views', props: { engine: { ejs: {} } }, needs: '@fastify/view' },
  { entry: 'throttle', tag: 'Throttle', props: { bytesPerSecond: 1 }, needs: '@fastify/throttle' },
  { entry: 'swagger', tag: 'Swagger', needs: '@fastify/swagger @fastify/swagger-ui' },
  { entry: 'websocket', tag: 'WS', props: { path: '/ws' }, needs: '@fastify/websocket' },
  {
    entry: 'graphql',
    tag: 'GraphQL',
    props: { schema: 'type Query { a: ID }' },
    needs: 'mercurius graphql',
  },
  { entry: 'tracing', tag: 'Tracing', props: {}, needs: '@opentelemetry/api' },
  { entry: 'queue', tag: 'Queue', props: { name: 'mail', store: 'redis' }, needs: 'bullmq' },
  { entry: 'uploads', tag: 'Uploads', needs: '@fastify/multipart' },
  { entry: 'metrics', tag: 'Metrics', needs: 'prom-client' },
  {
    entry: 'redis',
    tag: 'Redis',
    props: { host: '127.0.0.1', lazyConnect: true },
    needs: 'ioredis',
  },
];

const JEST_MODES = [
  { type: 'commonjs' },
  {
    type: 'module',
    config: { extensionsToTreatAsEsm: ['.ts', '.tsx'] },
    env: { NODE_OPTIONS: '--experimental-vm-modules' },
  },
];

let installed: Project;

function useProject(packages: string[]): void {
  const compilers = COMPILERS.map((version) => `typescript-${version}`);
  const tools = [...compilers, '@types/node', 'jest', 'ts-jest', 'typescript'];
  beforeAll(async () => {
    installed = await createProject({ packages, tools });
  });
  afterAll(() => installed?.remove());
}

/** Checks the sample app and the entries' declarations, which `skipLibCheck` would pass over. */
async function typeErrors(version: string, type: ModuleType, entries: { name: string }[]) {
  const project = installed.subproject(`types-${version}-${type}-${entries.length}`, {
    ...sampleApp(type),
    'tsconfig.json': tsconfig({
      skipLibCheck: false,
      skipDefaultLibCheck: true,
      lib: ['es2022'],
      noEmit: true,
    }),
    'src/entries.ts': entries.map(({ name }, i) => `import * as e${i} from '${name}';`).join('\n'),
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
  useProject([]);

  it('installs none of them', () => {
    const present = (peer: string) => fs.existsSync(path.join(installed.dir, 'node_modules', peer));
    expect(peers).toContain('@fastify/static');
    expect(peers.filter(present)).toEqual([]);
  });

  it('refuses to start with an integration, and gives the command that installs it', async () => {
    installed.write({
      'missing-peers.js': `
        const { createApp, h, Server } = require('tagliatelle');
        const tags = ${JSON.stringify(INTEGRATIONS)}.map(({ entry, tag, props }) =>
          h(require('tagliatelle/' + entry)[tag], props));
        createApp(h(Server, null, ...tags)).catch((error) => console.log(error.code, error.message));`,
    });
    const { stdout } = await installed.run('node', ['missing-peers.js']);

    expect(stdout).toMatch(/^TAG_MISSING_PEER /);
    for (const { needs } of INTEGRATIONS) expect(stdout).toContain(`npm install ${needs}\n`);
    expect(INTEGRATIONS.flatMap(({ needs }) => needs.split(' ')).sort()).toEqual(peers.toSorted());
  });

  it.each(COMPILERS)('has core types that check under TypeScript %s', async (version) => {
    expect(await typeErrors(version, 'commonjs', core)).toEqual({ code: 0, output: '' });
  });
});

describe('with the optional peers', () => {
  useProject([...peers, '@types/node', '@types/ws', 'ejs']);

  it.each(COMPILERS)(
    'has types for every entry that check under TypeScript %s',
    async (version) => {
      expect(await typeErrors(version, 'module', typedEntries)).toEqual({ code: 0, output: '' });
    },
  );

  it.each(JEST_MODES)(
    "runs a user's jest suite of every integration, as type $type",
    async ({ type, config, env }) => {
      const project = installed.subproject(`showcase-${type}`, {
        'package.json': { type, jest: { preset: 'tagliatelle', ...config } },
        // The showcase leaves Redis out unless it is configured.
        'test/redis.test.tsx': `
        import { Redis as Client } from 'ioredis';
        import { Redis } from 'tagliatelle/redis';
        import { createTestApp } from 'tagliatelle/testing';

        it('provides a client', async () => {
          const app = await createTestApp(<Redis path="./unused.sock" lazyConnect>{null}</Redis>).compile();
          expect(app.get('redis')).toBeInstanceOf(Client);
          await app.close();
        });`,
      });
      fs.cpSync(path.join(checkout, 'examples/showcase'), project.dir, { recursive: true });
      if (type === 'module') {
        const app = fs.readFileSync(path.join(project.dir, 'src/app.tsx'), 'utf8');
        const dirname = `path.dirname(new URL(import.meta.url).pathname)`;
        project.write({ 'src/app.tsx': app.replace('__dirname', dirname) });
      }

      const { output } = await project.run('jest', ['--runInBand', '--cacheDirectory=.cache'], env);
      expect(output).toMatch(/Test Suites: 2 passed, 2 total/);
    },
  );

  it('loads no integration, CLI or testing code on importing the core', async () => {
    const script = `require('tagliatelle'); console.log(Object.keys(require.cache).join('\\n'))`;
    const loaded = (await installed.run('node', ['-e', script])).stdout.split('\n');
    const ours = ['integrations', 'cli', 'testing'].map((folder) => `tagliatelle/dist/${folder}`);
    const loadedOf = (names: string[]) =>
      names.filter((name) => loaded.some((file) => file.includes(`/node_modules/${name}/`)));

    expect(loadedOf(['reflect-metadata'])).toEqual(['reflect-metadata']);
    expect(loadedOf([...peers, ...ours, '@oxc-node/core', 'commander'])).toEqual([]);
  });
});
