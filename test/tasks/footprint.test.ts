import path from 'node:path';
import { useFixtures } from '../app/fixture-project';

jest.setTimeout(180_000);

const start = useFixtures(path.join(__dirname, 'fixtures'));

it.each([
  ['runs', 'run'],
  ['jobs in memory', 'queue'],
  ['distinct keys of a `per` provider', 'per'],
])('keeps the heap flat over 100,000 %s', async (_what, way) => {
  const { output } = await start(process.execPath, ['--expose-gc', 'heap.cjs', way]).finished;
  const { growth, ...counts } = JSON.parse(output);

  expect(counts).toEqual({ ran: 110_000, opened: 110_000, disposed: 110_000 });
  // The smallest object that each run could leave behind takes more than 10 bytes.
  expect(growth).toBeLessThan(1_000_000);
});

it.each([
  ['routes', ''],
  ['memory', ''],
  ['cron', 'croner'],
  ['redis', 'bullmq'],
])('loads, for the app "%s", only %p', async (tree, loaded) => {
  const { code, output } = await start(process.execPath, ['loaded.cjs', tree]).finished;

  expect([code, output.trim()]).toEqual([0, loaded]);
});
