import path from 'node:path';
import { useFixtures } from './fixture-project';

jest.setTimeout(180_000);

const start = useFixtures(path.join(__dirname, 'fixtures'));

it.each([
  ['route', 'ok'],
  ['cors', 'ok cors'],
  ['limiter', 'ok limiter'],
  ['plugin', 'ok plugin'],
  ['folders', 'ok folders'],
])('serves the app "%s" having loaded only its own part', async (tree, printed) => {
  const { code, output } = await start(process.execPath, ['features.cjs', tree]).finished;

  expect([code, output.trim()]).toEqual([0, printed]);
});
