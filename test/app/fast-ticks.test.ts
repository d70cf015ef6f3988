import path from 'node:path';
import { useFixtures } from './fixture-project';

const start = useFixtures(path.join(__dirname, 'fixtures'));

async function tickAfterLoading(name: string): Promise<string> {
  return (await start(process.execPath, ['--expose-gc', 'ticks.cjs', name]).finished).output.trim();
}

it("keeps one of nextTick's objects through a full collection, which Fastify alone does not", async () => {
  expect(await tickAfterLoading('fastify')).toBe('collected');
  expect(await tickAfterLoading('tagliatelle')).toBe('kept');
});

it('keeps it in a bundle too', async () => {
  const flags = ['--bundle', '--minify', '--platform=node', '--outfile=bundle.cjs'];
  expect((await start('esbuild', ['dist/app/fast-ticks.js', ...flags]).finished).code).toBe(0);
  expect(await tickAfterLoading('./bundle.cjs')).toBe('kept');
});
