import { once } from 'node:events';
import http from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { Get, Group, Interceptor, Post } from 'tagliatelle';
import { Uploads } from 'tagliatelle/uploads';
import { WS } from 'tagliatelle/websocket';
import { WebSocket } from 'ws';
import { z } from 'zod';
import { listen, startApp, until } from '../../support/apps';
import { gate } from '../../support/workers';

jest.setTimeout(60_000);

it('does not begin a handler whose time ran out while its input was being checked', async () => {
  const checked = gate();
  const handler = jest.fn();
  const failures = [];
  const body = z.object({}).refine(() => checked.passed.then(() => true));
  const app = await startApp(
    <Interceptor use={(_props, next) => next().catch((error) => failures.push(error.status))}>
      <Post path="/" timeout={300} schema={{ body }} handler={handler} />
    </Interceptor>,
  );
  expect((await app.inject({ method: 'POST', url: '/', payload: {} })).statusCode).toBe(503);
  checked.open();
  await until(() => failures.length > 0);
  expect([failures, handler.mock.calls.length]).toEqual([[503], 0]);
});

it('gives an empty upload an empty rawBody', async () => {
  const app = await startApp(
    <Group rawBody>
      <Uploads>
        <Post path="/" handler={({ rawBody }) => [rawBody.length]} />
      </Uploads>
    </Group>,
  );
  const headers = { 'content-type': 'multipart/form-data; boundary=b' };
  const response = await fetch(await listen(app), { method: 'POST', headers, body: '' });
  expect(await response.json()).toEqual([0]);
});

describe('signal', () => {
  it('aborts when a socket closes, and the abort is not logged', async () => {
    let signal: AbortSignal;
    let hasStopped = false;
    const handler = (props) => {
      signal = props.signal;
      props.socket.send('ready');
      return sleep(20_000, undefined, { signal }).finally(() => (hasStopped = true));
    };
    const app = await startApp(<WS path="/" handler={handler} />);
    const socket = new WebSocket((await listen(app)).replace('http', 'ws'));
    await once(socket, 'message');
    expect(signal.aborted).toBe(false);
    socket.close();
    await until(() => hasStopped);
    await app.close();
    expect([signal.aborted, app.logs]).toEqual([true, []]);
  });

  it.each([
    [true, (raw) => raw.write('a part')],
    [false, (raw) => raw.end('all')],
  ])('has aborted (%s) only if a hijacked response was left unfinished', async (aborts, send) => {
    let signal: AbortSignal;
    let closed: Promise<unknown>;
    const handler = (props) => {
      signal = props.signal;
      closed = once(props.reply.hijack().raw, 'close');
      send(props.reply.raw);
    };
    const app = await startApp(<Get path="/" handler={handler} />);
    const [response] = await once(http.get(await listen(app), { agent: false }), 'response');
    response.destroy();
    await closed;
    expect(signal.aborted).toBe(aborts);
  });
});
