import path from 'node:path';
import { buildSync } from 'esbuild';
import { appOf, useWorkspace } from './workspace';

const projectWith = useWorkspace();

const FILES = {
  'src/app.tsx': appOf(
    '<Server><Routes dir="./routes" modules={modules} /></Server>',
    "import { modules } from './routes/_modules.js';",
  ),
  'src/main.tsx': `import { createApp } from 'tagliatelle';
import App from './app.js';
void createApp(<App />).then(async (app) => {
  for (const url of ['/7', '/admin']) console.log((await app.inject({ url })).statusCode);
  await app.close();
});`,
  'src/routes/[id].ts': 'export const GET = () => "ok";',
  'src/routes/admin/index.ts': 'export const GET = () => "secret";',
  'src/routes/admin/_config.tsx': `import { Middleware } from 'tagliatelle';
export default ({ children }) => <Middleware use={() => false}>{children}</Middleware>;`,
};

it.each([
  ['cjs', 'commonjs'],
  ['esm', 'module'],
] as const)('serves a route folder from an %s bundle', async (format, type) => {
  const project = projectWith({ ...FILES, 'package.json': { type } });
  expect((await project.cli('modules', 'src/routes')).code).toBe(0);
  buildSync({
    absWorkingDir: project.dir,
    entryPoints: ['src/main.tsx'],
    outfile: 'dist/main.js',
    bundle: true,
    platform: 'node',
    packages: 'external',
    format,
  });
  const { output } = await project.attempt('node', [path.join('dist', 'main.js')]);
  expect(output).toBe('200\n403\n');
});

it('inspects an app with a list, until the list is stale', async () => {
  const project = projectWith(FILES);
  await project.cli('modules', 'src/routes');
  expect((await project.cli('routes')).stdout).toContain('/admin');
  project.write({ 'src/routes/_config.tsx': FILES['src/routes/admin/_config.tsx'] });
  const { code, output } = await project.cli('check');
  expect([code, output]).toEqual([1, expect.stringContaining('_modules.ts is out of date')]);
});
