import { once } from 'node:events';
import { Agent, createServer, get } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../support/apps';
import { listeningUrl, useFixtures } from './fixture-project';

const start = useFixtures(path.join(__dirname, 'fixtures'));

/** Sends requests in turn to those that were ready when it last asked, and never tries twice. */
async function startProxy(backends: string[]) {
  const agent = new Agent({ keepAlive: true });
  let [ready, turn] = [[] as string[], 0];
  const server = createServer((_request, response) => {
    get(ready[turn++ % ready.length] as string, { agent }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode as number)),
    ).on('error', () => response.writeHead(502).end('failed'));
  });
  const probe = async () => {
    const isReady = (url: string) =>
      fetch(`${url}/health/ready`).then(
        ({ ok }) => ok,
        () => false,
      );
    const verdicts = await Promise.all(backends.map(isReady));
    ready = backends.filter((_url, index) => verdicts[index]);
  };
  await probe();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const probing = (async () => {
    while (server.listening) await sleep(100).then(probe);
  })();
  const close = () => (server.close(), agent.destroy(), probing);
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, close };
}

it('fails no request in a rolling restart behind a proxy that follows readiness', async () => {
  const serve = (VERSION: string) =>
    start(process.execPath, ['rolling.cjs'], { VERSION, DRAIN_DELAY: '2000' });
  const old = serve('old');
  const backends = [await listeningUrl(old)];
  const proxy = await startProxy(backends);
  const answers = new Set<string>();
  let isOver = false;
  const client = async () => {
    for (; !isOver; await sleep(5)) answers.add(await (await fetch(proxy.url)).text());
  };
  const clients = Promise.all(Array.from({ length: 4 }, client));

  backends.push(await listeningUrl(serve('new')));
  await until(() => answers.has('new'));
  const { code } = await old.stop('SIGTERM');
  isOver = true;
  await clients;
  await proxy.close();
  expect([code, [...answers]]).toEqual([0, ['old', 'new']]);
}, 60_000);
