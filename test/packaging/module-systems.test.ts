import { createProject, INSTALL_TIMEOUT, type Project } from '../support/packed';
import { LOOPBACK, SAMPLE_OUTPUT, sampleApp, tsconfig } from './sample-app';

jest.setTimeout(INSTALL_TIMEOUT);

let installed: Project;

beforeAll(async () => {
  installed = await createProject({
    tools: ['typescript', '@types/node', 'ts-node', 'tsx'],
  });
});

afterAll(() => installed?.remove());

async function printed(project: Project, command: string, ...args: string[]): Promise<string> {
  return (await project.run(command, args, LOOPBACK)).stdout;
}

describe.each(['commonjs', 'module'] as const)('in a package of type %s', (type) => {
  it('serves route files compiled by tsc, beside their declarations and maps', async () => {
    const project = installed.subproject(`${type} #1 100%`, {
      ...sampleApp(type),
      'tsconfig.json': tsconfig({ declaration: true, sourceMap: true }),
    });
    await project.run('tsc');
    expect(await printed(project, 'node', 'dist/src/main.js')).toBe(SAMPLE_OUTPUT);
  });

  it('serves .tsx route files under tsx', async () => {
    const project = installed.subproject(`${type}-tsx`, sampleApp(type));
    expect(await printed(project, 'tsx', 'src/main.tsx')).toBe(SAMPLE_OUTPUT);
  });

  it.each([
    ['mjs', `await import('./src/main.js');`],
    ['cjs', `import('./src/main.js');`],
  ])('shares classes with route files when a .%s script imports the app', async (ending, code) => {
    const entry = `start.${ending}`;
    const project = installed.subproject(`${type}-${ending}`, {
      ...sampleApp(type),
      [entry]: `process.chdir('src'); ${code}`,
    });
    expect(await printed(project, 'tsx', entry)).toBe(SAMPLE_OUTPUT);
    const oxc = ['--import', '@oxc-node/core/register'];
    expect(await printed(project, 'node', ...oxc, entry)).toBe(SAMPLE_OUTPUT);
  });

  it('names the parameter that has no token under tsx, which emits no metadata', async () => {
    const files = sampleApp(type);
    const project = installed.subproject(`${type}-no-metadata`, {
      ...files,
      'src/services.ts': String(files['src/services.ts']).replace('@Inject(Words) ', ''),
    });
    const { code, output } = await project.attempt('tsx', ['src/main.tsx'], LOOPBACK);
    expect(code).toBe(1);
    expect(output).toMatch(/TagliatelleError.*Greeter/s);
    expect(output).toMatch(/parameter/i);
    expect(output).toContain('@Inject');
  });

  it('mixes .mjs and .cjs route files, one with top-level await', async () => {
    const project = installed.subproject(`${type}-mixed`, {
      'package.json': { type },
      'routes/_config.cjs': `
        const { h, Provider } = require('tagliatelle');
        module.exports = ({ children }) => h(Provider, { name: 'word', useValue: 'hi' }, children);`,
      'routes/awaits.mjs': `
        const mark = await Promise.resolve('!');
        export const GET = ({ word }) => word + mark;`,
      'routes/assigns.cjs': `module.exports = Object.freeze({ GET: ({ word }) => word + '?' });`,
      'main.js': `
        import('tagliatelle').then(async ({ createApp, h, Routes, Server }) => {
          const app = await createApp(h(Server, null, h(Routes, { dir: './routes' })));
          for (const url of ['/awaits', '/assigns']) console.log((await app.inject(url)).body);
          await app.close();
        });`,
    });
    expect(await printed(project, 'node', 'main.js')).toBe('hi!\nhi?\n');
  });
});

it.each([
  ['the whole app', 'src/main.tsx', SAMPLE_OUTPUT],
  ['only the route files', 'main.js', 'Hello, Ada\n'],
])('serves TypeScript when a require() hook compiles %s', async (name, entry, output) => {
  const project = installed.subproject(name, {
    ...sampleApp('commonjs', ''),
    'routes/[name].ts': `export const GET = ({ params }: any) => 'Hello, ' + params.name;`,
    'main.js': `
      const { createApp, h, Routes, Server } = require('tagliatelle');
      createApp(h(Server, null, h(Routes, { dir: './routes' }))).then(async (app) => {
        console.log((await app.inject('/Ada')).body);
        await app.close();
      });`,
  });
  const hook = ['-r', 'ts-node/register/transpile-only'];
  expect(await printed(project, 'node', ...hook, entry)).toBe(output);
});

it('gives import and require the very same exports', async () => {
  installed.write({
    'same.mjs': `
      import { createRequire } from 'node:module';
      for (const entry of ['', '/testing', '/jsx-runtime', '/jsx-dev-runtime']) {
        const required = createRequire(import.meta.url)('tagliatelle' + entry);
        const imported = await import('tagliatelle' + entry);
        const names = Object.keys(required);
        console.log(names.length > 0, names.filter((name) => imported[name] !== required[name]));
      }`,
  });
  expect(await printed(installed, 'node', 'same.mjs')).toBe('true []\n'.repeat(4));
});
