import path from 'node:path';
import { once } from 'node:events';
import { Events, Get, type HandlerProps } from 'tagliatelle';
import { listeningUrl, useFixtures } from '../../app/fixture-project';
import { portOf, rawClient } from '../../app/raw-client';
import { listen, startApp } from '../../support/apps';
import { describeInBrowser, openPage } from '../../support/browser';

const start = useFixtures(path.join(__dirname, 'fixtures'));

it('ends 5,000 open streams on SIGTERM, disposes every scope, and exits 0', async () => {
  const server = start(process.execPath, ['feed.cjs']);
  const port = portOf(await listeningUrl(server));
  const endings: Promise<string>[] = [];
  const connect = async () => {
    for (let count = 0; count < 50; count++) {
      const client = await rawClient(port);
      client.get('/');
      await once(client.socket, 'data');
      endings.push(client.closed);
    }
  };
  await Promise.all(Array.from({ length: 100 }, connect));

  const { code, output } = await server.stop('SIGTERM');
  expect([code, output.split('\n').slice(1)]).toEqual([0, ['disposed 5000', '']]);
  const clean = (await Promise.all(endings)).filter((text) => text.endsWith('\r\n\r\n0\r\n\r\n'));
  expect(clean).toHaveLength(5000);
}, 120_000);

describeInBrowser('EventSource', () => {
  it('gets each event whole, and goes on from Last-Event-ID', async () => {
    async function* after(id: number) {
      yield { id: id + 1, retry: 10, data: ' 雪\n\nid: 99\revent: x\0' };
      yield { id: id + 2, event: 'note', data: { after: id } };
    }
    const feed = ({ headers }: HandlerProps) => (
      <Events source={after(Number(headers['last-event-id'] ?? 0))} />
    );
    const app = await startApp([
      <Get path="/" handler={() => 'A page'} />,
      <Get path="/feed" handler={feed} />,
    ]);
    const page = await openPage();
    await page.goto(await listen(app));
    const seen = await page.evaluate(`new Promise((resolve) => {
      const source = new EventSource('/feed');
      const seen = [];
      const note = ({ type, lastEventId, data }) => {
        if (seen.push([type, lastEventId, data]) === 4) resolve(seen), source.close();
      };
      for (const name of ['message', 'note', 'x']) source.addEventListener(name, note);
    })`);
    expect(seen).toEqual([
      ['message', '1', ' 雪\n\nid: 99\nevent: x\0'],
      ['note', '2', '{"after":0}'],
      ['message', '3', ' 雪\n\nid: 99\nevent: x\0'],
      ['note', '4', '{"after":2}'],
    ]);
  }, 120_000);
});
