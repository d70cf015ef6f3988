import { readFileSync } from 'node:fs';
import { Delete, Get, Group, Server, Task } from 'tagliatelle';
import { startApp, startupError } from '../support/apps';

const ok = () => 'ok';
const faultsOf = async (tree) => (await startupError(<Server>{tree}</Server>)).faults;

test.each([
  ['preHandler', ok, /DELETE_MIDDLEWARE or DELETE_CONFIG.*<Middleware>/],
  ['onRequest', [ok], /DELETE_MIDDLEWARE/],
  ['onSend', ok, /<Interceptor>/],
  ['bodyLimit', 10, /prop "bodyLimit" of <Group>/],
  ['config', {}, /prop "config" of <Group>/],
  ['handlerTimeout', 10, /prop "timeout" of <Group>/],
  ['errorHandler', ok, /onError/],
])('"%s" in a schema stops start-up, and says what to write', async (key, value, fix) => {
  expect(await faultsOf(<Delete path="/" handler={ok} schema={{ [key]: value }} />)).toMatchObject([
    {
      code: 'TAG_INVALID_SCHEMA',
      message: expect.stringContaining(`DELETE / has "${key}"`),
      fix: expect.stringMatching(fix),
    },
  ]);
});

test("so does each option and hook in Fastify's own types", async () => {
  const source = readFileSync(require.resolve('fastify/types/route.d.ts'), 'utf8');
  const [options] = /interface RouteShorthandOptions<[^]*?\n}/.exec(source);
  const keys = [...options.matchAll(/^ {2}(\w+)\?:/gm)].map(([, key]) => key);
  keys.push('handler', 'method', 'url');
  expect(keys).toContain('onRequestAbort');
  const schema = Object.fromEntries(keys.map((key) => [key, 1]));
  const faults = await faultsOf(<Get path="/" handler={ok} schema={schema} />);
  expect(faults.map(({ message }) => /has "(\w+)"/.exec(message)[1])).toEqual(keys);
  expect(faults.find(({ message }) => message.includes('preHandler')).fix).toContain(
    'GET_MIDDLEWARE',
  );
});

test("a group's key is reported once, at the group", async () => {
  const faults = await faultsOf(
    <Group schema={{ preHandler: ok }}>
      <Get path="/a" handler={ok} />
      <Get path="/b" handler={ok} schema={{ summary: 'B' }} />
    </Group>,
  );
  expect(faults).toMatchObject([{ path: expect.stringMatching(/Group[^>]*$/) }]);
});

test("a task's schema is held to the same", async () => {
  const task = <Task name="a" handler={ok} schema={{ type: 'object', preHandler: ok }} />;
  expect(await faultsOf(task)).toMatchObject([{ fix: expect.stringContaining('<Middleware>') }]);
});

test("Swagger's keys, unknown keys, unset options and fields of those names are allowed", async () => {
  const body = { type: 'object', properties: { config: {}, handler: {} } };
  const swagger = { hide: true, tags: [], security: [], servers: [], links: {}, deprecated: true };
  const schema = { ...swagger, body, audit: 'yes', 'x-config': {}, bodyLimit: undefined };
  const app = await startApp([
    <Delete path="/" handler={ok} schema={schema} />,
    <Task name="a" handler={ok} schema={body} />,
  ]);
  expect((await app.inject({ method: 'DELETE', url: '/', payload: {} })).body).toBe('ok');
});
