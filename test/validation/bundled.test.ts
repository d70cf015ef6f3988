import fs from 'node:fs';
import path from 'node:path';
import { run } from '../support/commands';
import { checkout, temporaryFolder } from '../support/folders';

const TIMEOUT = 300_000;
const cwd = temporaryFolder();

beforeAll(async () => {
  const options = [
    path.join(__dirname, 'fixtures/bundled-app.ts'),
    '--bundle',
    '--platform=node',
    '--target=es2022',
    '--main-fields=module,main',
    '--tsconfig-raw={"compilerOptions":{"experimentalDecorators":true,"useDefineForClassFields":true}}',
    '--alias:tagliatelle=./src/index.ts',
    '--alias:tagliatelle/jsx-runtime=./src/jsx/jsx-runtime.ts',
    `--outfile=${path.join(cwd, 'app.cjs')}`,
  ];
  await run(path.join(checkout, 'node_modules/.bin/esbuild'), options, { cwd: checkout });
}, TIMEOUT);

afterAll(() => fs.rmSync(cwd, { recursive: true, force: true }));

async function answersTo(group: string) {
  const { stdout } = await run(process.execPath, ['--max-old-space-size=128', 'app.cjs', group], {
    cwd,
  });
  return stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

test(
  "a bundle of the libraries' ES modules applies @Exclude and @Transform, and adds no key",
  async () => {
    expect(await answersTo('decorators')).toMatchObject([{ reply: [['name', 'Ann']] }]);
  },
  TIMEOUT,
);

test.each(['zod', 'zod 3', 'valibot', 'JSON Schema', 'a class', 'another library'])(
  'in a heap of 128 MB, %s refuses a megabyte of faults and takes a valid one',
  async (group) => {
    const answers = await answersTo(group);
    expect(answers.length).toBeGreaterThan(2);
    expect(answers.filter(({ status, expected }) => status !== expected)).toEqual([]);
  },
  TIMEOUT,
);
