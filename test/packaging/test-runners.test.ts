import { createProject, INSTALL_TIMEOUT, type Files, type Project } from '../support/packed';
import { sampleApp } from './sample-app';

jest.setTimeout(INSTALL_TIMEOUT);

function sampleTest(runner: string, extension = '.js'): Files {
  return {
    'src/app.test.tsx': `
      import path from 'node:path';
      import { expect, it } from '${runner}';
      import { createTestApp } from 'tagliatelle/testing';
      import { App } from './app${extension}';
      import { guard } from './guard${extension}';
      import { Greeter, Words } from './services${extension}';

      const testApp = () => createTestApp(<App root={path.resolve('src')} />);

      it('runs the real guard and services', async () => {
        const app = await testApp().compile();
        const headers = { authorization: 'open sesame' };
        expect((await app.inject({ url: '/greet/Ada' })).statusCode).toBe(403);
        expect((await app.inject({ url: '/greet/Ada', headers })).json()).toEqual({ text: 'Hello, Ada' });
        expect(app.get(Words)).toBeInstanceOf(Words);
        await app.close();
      });

      it('overrides a class and a guard that a _config imports', async () => {
        const app = await testApp()
          .overrideProvider(Greeter).useValue(new Greeter({ hello: () => 'Ciao' }))
          .overrideMiddleware(guard).useValue(() => undefined)
          .compile();
        expect((await app.inject({ url: '/greet/Ada' })).json()).toEqual({ text: 'Ciao, Ada' });
        await app.close();
      });`,
  };
}

const ESM_JEST = {
  preset: 'ts-jest/presets/default-esm',
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
};

describe.each([
  ['in an empty project', undefined],
  // This order gives Fastify the newest light-my-request, which plain jest cannot load.
  ['after fastify', ['fastify']],
])('installed %s', (_order, installedFirst) => {
  let installed: Project;

  beforeAll(async () => {
    const tools = ['typescript', '@types/node', 'jest', 'ts-jest', 'vitest'];
    installed = await createProject({ tools, installedFirst });
  });

  afterAll(() => installed?.remove());

  it('passes under jest with the plain ts-jest preset', async () => {
    const project = installed.subproject('jest', {
      ...sampleApp('commonjs', ''),
      ...sampleTest('@jest/globals', ''),
      'jest.config.json': { preset: 'ts-jest' },
    });
    const { output } = await project.run('jest', ['--no-cache']);
    expect(output).toMatch(/Tests: +2 passed, 2 total/);
  });

  it('passes under jest in ESM mode', async () => {
    const project = installed.subproject('jest-esm', {
      ...sampleApp('module'),
      ...sampleTest('@jest/globals'),
      'jest.config.json': ESM_JEST,
    });
    const env = { NODE_OPTIONS: '--experimental-vm-modules' };
    const { output } = await project.run('jest', ['--no-cache'], env);
    expect(output).toMatch(/Tests: +2 passed, 2 total/);
  });

  it.each(['module', 'commonjs'] as const)('passes under vitest, as type %s', async (type) => {
    const files = { ...sampleApp(type), ...sampleTest('vitest') };
    const { output } = await installed.subproject(`vitest-${type}`, files).run('vitest', ['run']);
    expect(output).toMatch(/Tests +2 passed \(2\)/);
  });
});
