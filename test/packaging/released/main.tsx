// Written against the first release. It must keep compiling and printing the same, unchanged.
import type { AddressInfo } from 'node:net';
import { createApp, render, Server, TagliatelleError, Provider } from 'tagliatelle';
import { createTestApp } from 'tagliatelle/testing';
import { App } from './app.js';
import { Cart, disposed, GREETING, requireUser } from './services.js';

async function serve() {
  const app = await render(<App />);
  const origin = `http://127.0.0.1:${(app.server.address() as AddressInfo).port}`;
  const call = async (line: string, from?: string, data?: object) => {
    const [method, url] = line.split(' ');
    const headers = { ...(from && { from }), ...(data && { 'content-type': 'application/json' }) };
    const body = JSON.stringify(data);
    const response = await fetch(origin + url, { method, headers, body, redirect: 'manual' });
    const names = ['x-user', 'x-stamp', 'location'];
    const extras = names.flatMap((name) => response.headers.get(name) ?? []);
    console.log(line, response.status, ...extras, await response.text());
  };
  await call('GET /api/notes/1');
  await call('PUT /api/notes/1', undefined, { text: 'a' });
  await call('PUT /api/notes/1', 'ada', { text: '' });
  await call('PUT /api/notes/1', 'ada', { text: 'Buy flour', extra: 1 });
  await call('GET /api/notes/1');
  await call('POST /api/notes/1');
  await call('GET /keys');
  await call('GET /names');
  await call('GET /cart', 'ada');
  await call('GET /more/hello');
  await call('POST /more', undefined, { count: '5' });
  await call('PATCH /more');
  await call('PUT /more');
  await call('DELETE /more', 'ada');
  await call('DELETE /more', 'ada');
  await app.close();
  console.log(disposed.join(', '));
}

async function test() {
  const app = await createTestApp(<App />)
    .overrideProvider(GREETING)
    .useFactory(() => 'Ciao', [])
    .overrideMiddleware(requireUser)
    .useValue(() => ({ user: 'tester' }))
    .useMocker(() => undefined)
    .compile();
  console.log((await app.inject('/cart')).body, app.get(GREETING), app.get('dbs.main').size);
  await app.close();
}

async function fail() {
  const tree = (
    <Server>
      <Provider name="cart" useClass={Cart} />
    </Server>
  );
  const error: unknown = await createApp(tree).catch((thrown: unknown) => thrown);
  if (error instanceof TagliatelleError) console.log(error.code, error.path);
}

void serve().then(test).then(fail);
