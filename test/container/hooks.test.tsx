import { createApp, DB, Get, Provider, Providers, Server } from 'tagliatelle';
import { createTestApp } from 'tagliatelle/testing';
import { listen, startApp, startupError, until } from '../support/apps';
import { gate, settle } from '../support/workers';

function recorder() {
  const events: string[] = [];
  const note = (what: string) => async (name: string) => {
    await settle();
    events.push(`${what} ${name}`);
  };
  const hooks = { onReady: note('ready'), onStop: note('stop'), dispose: note('dispose') };
  const made = (name: string) => async () => (await note('make')(name), name);
  return { events, hooks, made };
}

it('awaits onReady after every singleton, and onStop before requests drain, dependents first', async () => {
  const { events, hooks, made } = recorder();
  const work = gate();
  const handler = async () => (events.push('request'), await work.passed, events.push('answered'));
  const app = await createApp(
    <Server>
      <DB provider={made('db')} {...hooks} />
      <Provider name="feed" useFactory={made('feed')} inject={['db']} {...hooks} />
      <Get path="/" handler={handler} />
    </Server>,
  );
  expect(events.splice(0)).toEqual(['make db', 'make feed', 'ready db', 'ready feed']);
  const response = fetch(await listen(app));
  await until(() => events.includes('request'));
  const closing = app.close();
  await until(() => events.includes('stop db'));
  work.open();
  await Promise.all([response, closing]);
  expect(events).toEqual([
    'request',
    'stop feed',
    'stop db',
    'answered',
    'dispose feed',
    'dispose db',
  ]);
});

it('fails start-up for an onReady that throws, and stops only what got ready', async () => {
  const { events, hooks, made } = recorder();
  const list = [
    { name: 'a', useFactory: made('a'), ...hooks },
    {
      name: 'b',
      useFactory: made('b'),
      inject: ['a'],
      ...hooks,
      onReady: () => Promise.reject(new Error('No')),
    },
  ];
  const error = await startupError(<Server children={<Providers list={list} />} />);
  expect([error.code, error.message]).toEqual([
    'TAG_PROVIDER_FAILED',
    expect.stringMatching(/onReady of "b"[^]*No/),
  ]);
  expect(events.slice(2)).toEqual(['ready a', 'stop a', 'dispose b', 'dispose a']);
});

it('logs an onStop that throws, and goes on', async () => {
  const { events, hooks } = recorder();
  const app = await startApp(
    <Provider name="a" useValue="a" {...hooks}>
      <Provider
        name="b"
        useValue="b"
        onStop={() => Promise.reject(new Error('No'))}
        children={false}
      />
    </Provider>,
  );
  await app.close();
  expect(events).toEqual(['ready a', 'stop a', 'dispose a']);
  expect(app.logs).toMatchObject([{ msg: 'The onStop of "b" failed' }]);
});

it('closes the port and disposes when an onStop hangs', async () => {
  const { events, hooks } = recorder();
  const app = await startApp(
    <Provider name="a" useValue="a" {...hooks} onStop={() => gate().passed} />,
    {
      shutdownTimeout: 30,
    },
  );
  await listen(app);
  await app.close();
  expect([app.server.listening, events]).toEqual([false, ['ready a', 'dispose a']]);
  expect(app.logs).toMatchObject([{ waitingFor: 'onStop' }]);
});

it('calls neither for a provider that a test has replaced', async () => {
  const { events, hooks } = recorder();
  const app = await createTestApp(<Provider name="a" useValue="a" {...hooks} />)
    .overrideProvider('a')
    .useValue('fake')
    .compile();
  await app.close();
  expect(events).toEqual([]);
});
