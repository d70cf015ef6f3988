import fs from 'node:fs';
import path from 'node:path';
import { checkout } from '../support/tarball';
import { appOf, useWorkspace } from './workspace';

const projectWith = useWorkspace();

function copyOf(example: string) {
  const project = projectWith();
  const sources = path.join(checkout, 'examples', example, 'src');
  fs.cpSync(sources, path.join(project.dir, 'src'), { recursive: true });
  const installed = path.join(checkout, 'node_modules');
  fs.symlinkSync(installed, path.join(project.dir, 'node_modules'), 'junction');
  return project;
}

it.each(['quickstart', 'conduit'])('passes %s strictly, and reads no setting', async (example) => {
  const project = copyOf(example);
  const unusable = { DATABASE_URL: 'none', REDIS_URL: 'none', RATE_LIMIT: 'none', JWT_SECRET: '' };
  const cli = (...args: string[]) => project.run('node', [project.main, ...args], unusable);
  expect((await cli('check', '--strict')).stdout).toMatch(/^No faults in \d+ routes/);
  expect((await cli('routes')).stdout).toMatch(/^DELETE .*Middleware\(require/m);
});

it("catches conduit's user.tsx once it loses its guard", async () => {
  const { dir, cli } = copyOf('conduit');
  const file = path.join(dir, 'src/routes/content/user.tsx');
  const text = fs.readFileSync(file, 'utf8').replace(/^export const \w+_CONFIG .*/gm, '');
  fs.writeFileSync(file, text);

  const { code, output } = await cli('check', '--strict');
  const line = text.split('\n').findIndex((row) => row.startsWith('export const GET =')) + 1;
  expect(code).toBe(1);
  expect(output.match(/(?<=^warning: ).*/gm)).toEqual(
    ['GET', 'PUT'].map(
      (method) =>
        `The handler of ${method} /api/user reads "user", which nothing above it supplies.`,
    ),
  );
  expect(output).toMatch(/It is added by .*Middleware\(requireUser\)/);
  expect(output).toContain(`in src/routes/content/user.tsx:${line}\n`);
});

it('fails on a warning only with --strict, and follows imports in plain ES modules', async () => {
  const project = projectWith({
    'package.json': { type: 'module' },
    'src/app.tsx': appOf('<Server><Routes dir="./routes" /></Server>'),
    'src/owner.js': '\nexport function ownerOf(props) { return props.user.id; }',
    'src/routes/index.js': `import { ownerOf } from '../owner.js';
      export const GET = (props) => ownerOf(props);`,
  });
  const lenient = await project.cli('check');
  expect([lenient.code, lenient.stdout]).toEqual([0, expect.stringContaining('1 warning.')]);
  expect(lenient.output).toMatch(/reads "user"[^]*in src\/owner.js:2\n/);
  expect((await project.cli('check', '--strict')).code).toBe(1);
  project.write({ 'src/owner.js': 'export const ownerOf = ({ user = null }) => user?.id;' });
  expect((await project.cli('check', '--strict')).code).toBe(0);
});

it("warns of a +types import that is another file's", async () => {
  const importing = (from: string, name: string) =>
    `// import type { A } from './+types/old.js';\nimport type {\n  Props } from '${from}';\nexport const ${name} = (_: Props) => {};`;
  const { output } = await projectWith({
    'src/app.tsx': appOf(
      '<Server><Middleware use={guard}><Routes dir="./routes" /></Middleware></Server>',
      "import { guard } from './guard.js';",
    ),
    'src/guard.ts': importing('./+types/auth', 'guard'),
    'src/routes/[id].ts': importing('./+types/[id].js', 'GET'),
    'src/routes/copy.ts': importing('./+types/[id].js', 'GET'),
    'src/routes/moved/index.ts': importing('../+types/index.js', 'GET'),
  }).cli('check');
  expect(output.match(/(?<=^warning: )\S+/gm)?.sort()).toEqual([
    'src/guard.ts:3',
    'src/routes/copy.ts:3',
    'src/routes/moved/index.ts:3',
  ]);
  expect(output).toContain('Import "./+types/copy.js" instead.');
});
