import { once } from 'node:events';
import { connect } from 'node:net';
import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { currentProps, Get, Interceptor, Middleware, Provider } from 'tagliatelle';
import { RequestContext } from 'tagliatelle';
import { listen, startApp, until } from '../support/apps';

const STATUS = { success: 200, halt: 403, error: 500, 'guard error': 500 };
/** Where the request is when its client goes away. */
const LEAVES = ['leaves opening', 'leaves guard', 'leaves handler', 'leaves stream'];

const randomJobs = (fates, count, seed) =>
  fc
    .sample(
      fc.record({
        fate: fc.constantFrom(...fates),
        delays: fc.array(fc.nat(8), { minLength: 4, maxLength: 4 }),
      }),
      { seed, numRuns: count },
    )
    .map((job, id) => ({ ...job, id: String(id), waiting: false, settled: false }));

/** An app whose resources record their own life. Whatever goes wrong is listed in `wrongs`. */
async function startShop(jobs) {
  const resources = [];
  const wrongs = [];
  const open = (kind, id, parent?) => {
    const resource = { kind, id, parent, disposals: 0, dispose: () => close(resource) };
    resources.push(resource);
    return resource;
  };
  const close = async (resource) => {
    const { id, kind, parent } = resource;
    const context = currentProps({ optional: true })?.query.id ?? id;
    if (context !== id) wrongs.push(`the disposer of ${id} saw the props of ${context}`);
    if (!jobs[id].settled) wrongs.push(`${kind} ${id} was disposed while in use`);
    await sleep(1);
    if (parent?.disposals > 0) wrongs.push(`${kind} ${id} outlived its dependency`);
    resource.disposals++;
  };
  const pause = async (request, stage, index) => {
    const job = jobs[request.query.id];
    if (job.fate === `leaves ${stage}`) {
      job.waiting = true;
      await until(() => request.raw.socket.destroyed);
    }
    await sleep(job.delays[index]);
    return job;
  };

  const track = async ({ query }, next) => {
    try {
      return await next();
    } finally {
      jobs[query.id].settled = true;
    }
  };
  const openConnection = async (request) =>
    open('connection', (await pause(request, 'opening', 0)).id);
  const guard = async ({ request }) => {
    const { fate, id } = await pause(request, 'guard', 1);
    if (fate === 'guard error') throw new Error('guard');
    return fate === 'halt' ? false : { user: id };
  };
  const handler = async (props) => {
    const job = await pause(props.request, 'handler', 2);
    const { cart, note, user, connection } = props;
    await sleep(job.delays[3]);
    const ids = [cart.id, cart.parent.id, note.id, user, connection.id, currentProps().user];
    if (ids.some((id) => id !== job.id)) wrongs.push(`${job.id} saw ${ids}`);
    if (job.fate === 'error') throw new Error('handler');
    if (job.fate !== 'leaves stream') return `<${cart.id}>`;
    job.waiting = true;
    return new PassThrough();
  };

  const app = await startApp(
    <RequestContext>
      <Interceptor use={track}>
        <Provider
          name="connection"
          scope="request"
          useFactory={openConnection}
          inject={['request']}
        >
          <Middleware use={guard} provides={['user']}>
            <Provider
              name="cart"
              scope="request"
              useFactory={(user, connection) => open('cart', user, connection)}
              inject={['user', 'connection']}
            >
              <Provider
                name="note"
                scope="transient"
                useFactory={(cart) => open('note', cart.id, cart)}
                inject={['cart']}
              >
                <Get path="/" handler={handler} />
              </Provider>
            </Provider>
          </Middleware>
        </Provider>
      </Interceptor>
    </RequestContext>,
  );
  const url = await listen(app);

  async function expectAllDisposedOnce() {
    await until(() => jobs.every((job) => job.settled) && resources.every((r) => r.disposals > 0));
    await app.close();
    expect(wrongs).toEqual([]);
    const expected = jobs.flatMap(({ id, fate }) =>
      (['halt', 'guard error'].includes(fate)
        ? ['connection']
        : ['connection', 'cart', 'note']
      ).map((kind) => `${kind} ${id}: 1`),
    );
    const actual = resources.map(({ kind, id, disposals }) => `${kind} ${id}: ${disposals}`);
    expect(actual.sort()).toEqual(expected.sort());
  }
  return { url, expectAllDisposedOnce };
}

/** Writes the jobs' requests to one socket at once. */
async function pipeline(url, jobs) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  const received = { text: '' };
  socket.on('data', (chunk) => (received.text += chunk));
  await once(socket, 'connect');
  socket.write(jobs.map(({ id }) => `GET /?id=${id} HTTP/1.1\r\nHost: localhost\r\n\r\n`).join(''));
  return { socket, received };
}

test('concurrent requests keep their own values, and all is disposed once however they end', async () => {
  const jobs = randomJobs([...Object.keys(STATUS), ...LEAVES], 160, 1);
  expect(new Set(jobs.map(({ fate }) => fate)).size).toBe(8);
  const shop = await startShop(jobs);
  await Promise.all(
    jobs.map(async (job) => {
      if (LEAVES.includes(job.fate)) {
        const { socket } = await pipeline(shop.url, [job]);
        await until(() => job.waiting);
        return socket.destroy();
      }
      const response = await fetch(`${shop.url}/?id=${job.id}`);
      const text = await response.text();
      expect(response.status).toBe(STATUS[job.fate]);
      if (response.ok) expect(text).toBe(`<${job.id}>`);
    }),
  );
  await shop.expectAllDisposedOnce();
});

test('pipelined requests are answered in order, and disposed while the socket stays open', async () => {
  const jobs = randomJobs(Object.keys(STATUS), 40, 2);
  const shop = await startShop(jobs);
  const { socket, received } = await pipeline(shop.url, jobs);
  const statuses = () => [...received.text.matchAll(/HTTP\/1\.1 (\d+)/g)].map(([, code]) => +code);
  await until(() => statuses().length === jobs.length);
  await shop.expectAllDisposedOnce();
  socket.destroy();
  expect(statuses()).toEqual(jobs.map(({ fate }) => STATUS[fate]));
  expect(received.text.match(/<\d+>/g)).toEqual(
    jobs.filter(({ fate }) => fate === 'success').map(({ id }) => `<${id}>`),
  );
});

test('pipelined requests whose turn never comes are disposed when the client leaves', async () => {
  const jobs = randomJobs([...Object.keys(STATUS), ...LEAVES], 40, 3);
  jobs[0].fate = 'leaves handler';
  const shop = await startShop(jobs);
  const { socket, received } = await pipeline(shop.url, jobs);
  await until(() => jobs.every((job) => job.waiting || job.settled));
  socket.destroy();
  await shop.expectAllDisposedOnce();
  expect(received.text).toBe('');
});
