import { Agent, get } from 'node:http';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../support/apps';
import { listeningUrl, useFixtures } from './fixture-project';
import { portOf, rawClient } from './raw-client';

const start = useFixtures(path.join(__dirname, 'fixtures'));
const serve = (env = {}) => start(process.execPath, ['server.cjs'], env);
const count = (text: string, part: string) => text.split(part).length - 1;

function request(url: string, agent: Agent): Promise<string> {
  return new Promise((resolve, reject) => {
    get(url, { agent }, (response) => {
      response.toArray().then((body) => resolve(`${response.statusCode} ${body.join('')}`), reject);
    }).on('error', reject);
  });
}

it.each([
  ['SIGTERM', {}],
  ['SIGINT', { TRANSPORT: '1' }],
] as const)('loses no request and no log line on %s under load (%j)', async (signal, env) => {
  const server = serve(env);
  const url = await listeningUrl(server);
  const agent = new Agent({ keepAlive: true });
  const answers: string[] = [];
  const client = async (ms: number) => {
    for (;;) answers.push(await request(`${url}/wait?ms=${ms}`, agent));
  };
  const clients = Promise.allSettled(Array.from({ length: 40 }, (_, index) => client(index * 3)));
  await until(() => answers.length > 500);

  const before = answers.length;
  const { code, output } = await server.stop(signal);
  await clients;

  expect(code).toBe(0);
  expect(answers.length).toBeGreaterThan(before);
  expect(new Set(answers)).toEqual(new Set(['200 {"isOpen":true}']));
  expect(count(output, '"began"')).toBe(answers.length);
  expect(count(output, '"request completed"')).toBe(answers.length);
  expect(output.trim().split('\n').at(-1)).toContain('disposed 0');
});

it('exits 0 with idle connections open', async () => {
  const server = serve();
  const port = portOf(await listeningUrl(server));
  const [, idle] = [await rawClient(port), await rawClient(port)];
  idle.get('/wait?ms=0');
  await until(idle.received);

  expect((await server.stop()).code).toBe(0);
});

async function stuckServer(env = {}) {
  const server = serve(env);
  (await rawClient(portOf(await listeningUrl(server)))).get('/wait?ms=600000');
  await server.waitFor(/began/);
  return server;
}

it('cuts what is left after shutdownTimeout, says so, and exits 1', async () => {
  const server = await stuckServer({ SHUTDOWN_TIMEOUT: '200' });

  const { code, output } = await server.stop();

  expect(code).toBe(1);
  expect(output).toMatch(/shutdownTimeout of 200 ms.*disposed 0/s);
});

it('exits at once on a second signal', async () => {
  const server = await stuckServer();
  void server.stop('SIGINT');
  await server.waitFor(/Closing on SIGINT/);
  await sleep(150);

  const { code, output } = await server.stop('SIGINT');

  expect(code).toBe(130);
  expect(output).not.toContain('disposed');
});

it('closes every rendered app before it exits', async () => {
  const server = serve({ APPS: '2' });
  await server.waitFor(/listening.*listening/s);

  const { code, output } = await server.stop();

  expect(code).toBe(0);
  expect(output).toMatch(/disposed 0.*disposed 1/s);
});

it('closes what start-up opened, and never listens, when the signal comes early', async () => {
  const server = serve({ OPENING: '2000' });
  await server.waitFor(/opening/);

  const { code, output } = await server.stop();

  expect(code).toBe(0);
  expect(output).toContain('disposed 0');
  expect(output).not.toContain('listening');
});

it('does not wait past shutdownTimeout for a start-up that hangs', async () => {
  const server = serve({ OPENING: '600000', SHUTDOWN_TIMEOUT: '100' });
  await server.waitFor(/opening/);

  const { code, output } = await server.stop();

  expect(code).toBe(1);
  expect(output).toContain('"waitingFor":"start-up"');
});

it('leaves no handle behind after close(), and does not exit by force', async () => {
  const server = serve({ TRANSPORT: '1', SHUTDOWN_TIMEOUT: '600000' });
  (await rawClient(portOf(await listeningUrl(server)))).get('/close');

  const { code, output } = await server.finished;

  expect(code).toBe(0);
  expect(output).toMatch(/disposed 0.*nothing left to do/s);
});
