import fs from 'node:fs';
import path from 'node:path';
import { checkout } from '../support/folders';
import { compile, tsconfig, withTools } from './compilers';
import { appOf, STACK_FRAME, useWorkspace } from './workspace';

const projectWith = useWorkspace();
const fixtures = path.join(checkout, 'test/types/fixtures');

const FRONT_END = {
  compilerOptions: {
    target: 'es2022',
    module: 'node16',
    lib: ['es2022', 'dom'],
    types: [],
    strict: true,
    skipDefaultLibCheck: true,
  },
};

async function clientBy(version: string) {
  const project = projectWith({
    'tsconfig.json': tsconfig(),
    'web/package.json': { type: 'module' },
    'web/tsconfig.json': FRONT_END,
    'web/exactly.ts': fs.readFileSync(path.join(fixtures, 'generated/exactly.ts'), 'utf8'),
  });
  fs.cpSync(path.join(fixtures, 'client'), project.dir, { recursive: true });
  await withTools(
    project,
    ['zod', 'class-validator', 'class-transformer', 'openapi-fetch'],
    version,
  );
  return Object.assign(project, { result: await project.cli('client', '--out', 'web/api.d.ts') });
}

// A call that must not compile is marked @ts-expect-error, which is an error itself if it does.
it.each(['5.9', '6'])('types each call for a front end, under TypeScript %s', async (version) => {
  expect(await compile(await clientBy(version), version, '-p', 'web', '--noEmit')).toBe('');
});

it('types the calls that a built server answers, under TypeScript 7', async () => {
  const project = await clientBy('7');
  expect(project.result).toMatchObject({ code: 0, stdout: 'Wrote 13 routes to web/api.d.ts.\n' });
  expect(project.result.output.match(/^warning.*/gm)).toEqual([
    expect.stringContaining('the response of GET /opaque'),
  ]);
  const text = fs.readFileSync(path.join(project.dir, 'web/api.d.ts'), 'utf8');
  expect(text).not.toMatch(/\b(?:import|any)\b/);
  expect(text).toContain('"multipart/form-data": { photo: Blob }');
  const left = fs.readdirSync(project.dir).concat(fs.readdirSync(path.join(project.dir, 'src')));
  expect(left.filter((name) => name.startsWith('.'))).toEqual(['.tagliatelle']);

  expect(await compile(project, '7')).toBe('');
  expect(await compile(project, '7', '-p', 'web')).toBe('');
  const server = project.start('node', ['dist/main.js'], { PORT: '0', HOST: '127.0.0.1' });
  try {
    const [, origin] = await server.waitFor(/Ready at (\S+)/);
    const script = `import('./web/calls.js').then((m) => m.calls('${origin}')).then(JSON.stringify).then(console.log)`;
    const at = '1970-01-01T00:00:00.000Z';
    expect(JSON.parse((await project.run('node', ['-e', script])).stdout)).toEqual({
      note: {
        id: 1,
        text: 'flour',
        colour: 'red',
        rank: 1,
        at,
        place: [1, 'a'],
        tags: [],
        replies: [],
      },
      missing: 'No such note',
      saved: { saved: 'a' },
      deleted: 204,
      count: { count: 1 },
      accounts: [{ name: 'ada' }],
      found: { page: 1, at },
      file: 'a/b',
      opaque: 1,
      none: 0,
      photo: { size: 3 },
      page: { n: 1 },
      health: { status: 'ok' },
    });
  } finally {
    await server.stop('SIGKILL');
  }
});

it.each([
  ['src/app.tsx', /takes the name of a TypeScript file/],
  ['src/mine.ts', /would overwrite src\/mine\.ts/],
  ['api.d.ts', /npm install --save-dev typescript/],
])('refuses --out %s with a message', async (out, message) => {
  const project = projectWith({
    'src/app.tsx': appOf('<Server><Get path="/" handler={() => 1} /></Server>'),
    'src/mine.ts': 'export const mine = 1;',
  });
  const { code, output } = await project.attempt('node', [project.main, 'client', '--out', out], {
    NODE_PATH: '',
  });
  expect([code, output]).toEqual([1, expect.stringMatching(message)]);
  expect(output).not.toMatch(STACK_FRAME);
  expect(fs.readdirSync(path.join(project.dir, 'src'))).toEqual(['app.tsx', 'mine.ts']);
});
