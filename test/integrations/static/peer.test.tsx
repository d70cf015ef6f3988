import { Get, Server } from 'tagliatelle';
import { SendFile, Static } from 'tagliatelle/static';
import { Throttle } from 'tagliatelle/throttle';
import { Views } from 'tagliatelle/views';
import { inspect } from '../../../src/app/inspect';
import { startApp } from '../../support/apps';

// The peers are installed here, so each is looked for under a name that is not.
jest.mock('../../../src/integrations/seam/peers', () => {
  const peers = jest.requireActual('../../../src/integrations/seam/peers');
  const absent = (names: string[]) => names.map((name) => `${name}-absent`);
  return { ...peers, missingPeers: (tag, names) => peers.missingPeers(tag, absent(names)) };
});

test.each([
  ['@fastify/static', <Static root={__dirname} />],
  ['@fastify/view', <Views engine={{ ejs: {} }} root={__dirname} />],
  ['@fastify/throttle', <Throttle bytesPerSecond={1} />],
])('a missing %s is found before start-up, with the command to install it', async (name, tag) => {
  expect((await inspect(<Server>{tag}</Server>)).faults).toMatchObject([
    { code: 'TAG_MISSING_PEER', fix: `Run: npm install ${name}-absent` },
  ]);
});

test('SendFile without its peer is a 500 whose log names it', async () => {
  const handler = () => <SendFile root={__dirname} path="folder.ts" />;
  const app = await startApp(<Get path="/" handler={handler} />);
  expect((await app.inject('/')).statusCode).toBe(500);
  expect(app.logs[0].msg).toContain('<SendFile> needs @fastify/static');
});
