import { Get, RateLimiter } from 'tagliatelle';
import { startApp } from '../support/apps';

it.each([
  [undefined, '10.0.0.1'],
  [0, '10.0.0.1'],
  [1, '10.0.0.2'],
  [2, '203.0.113.7'],
  ['10.0.0.0/8', '203.0.113.7'],
  [true, '198.51.100.9'],
])('with trustProxy=%j, takes %s for the client', async (trustProxy, address) => {
  const app = await startApp(<Get path="/" handler={({ request }) => request.ip} />, {
    trustProxy,
  });

  const response = await app.inject({
    url: '/',
    remoteAddress: '10.0.0.1',
    headers: { 'x-forwarded-for': '198.51.100.9, 203.0.113.7, 10.0.0.2' },
  });

  expect(response.body).toBe(address);
});

const from = (app, address) =>
  app.inject({ url: '/', remoteAddress: '10.0.0.1', headers: { 'x-forwarded-for': address } });
const showIp = <Get path="/" handler={({ request }) => request.ip} />;

it.each([
  ['203.0.113.7:1111', '203.0.113.7:2222', 429],
  ['203.0.113.7:1111', '203.0.113.7', 429],
  ['203.0.113.7:1111, 10.0.0.2:80', '203.0.113.7', 429],
  ['[::ffff:203.0.113.7]:1111', '203.0.113.7', 429],
  ['::ffff:203.0.113.7:1111', '203.0.113.7', 429],
  ['[2001:db8::1]:1111', '[2001:db8::2]:2222', 429],
  ['[2001:db8::1]', '2001:db8::1', 429],
  ['2001:db8::1:54321', '2001:db8::1', 429],
  ['203.0.113.7:1111', '203.0.113.8:1111', 200],
  ['203.0.113.7:1, 10.0.0.2:80', '203.0.113.8:1, 10.0.0.2:80', 200],
  ['[2001:db8:1::1]:1111', '[2001:db8:2::1]:1111', 200],
])('after a request from %s, one from %s gets %i', async (first, second, status) => {
  const app = await startApp(<RateLimiter max={1}>{showIp}</RateLimiter>, {
    trustProxy: '10.0.0.0/8',
  });
  expect((await from(app, first)).statusCode).toBe(200);
  expect((await from(app, second)).statusCode).toBe(status);
});

it.each([
  ['203.0.113.7:1111', '203.0.113.7'],
  ['2001:db8::1:80', '2001:db8::1:80'],
])('reads %s as the address %s, and leaves the header alone', async (given, ip) => {
  const handler = ({ request, headers }) => [request.ip, headers['x-forwarded-for']];
  const app = await startApp(<Get path="/" handler={handler} />, { trustProxy: 1 });
  expect((await from(app, given)).json()).toEqual([ip, given]);
});

it.each([
  ['throws', () => JSON.parse('{')],
  ['is async', async () => false],
  ['rejects', () => Promise.reject(new Error('no'))],
])(
  'trusts nobody, and says so once, when the trustProxy function %s',
  async (_what, trustProxy) => {
    const app = await startApp(showIp, { trustProxy: trustProxy as never });
    await from(app, '203.0.113.7');
    expect((await from(app, '203.0.113.7')).body).toBe('10.0.0.1');
    expect(app.logs).toMatchObject([{ level: 50, msg: expect.stringContaining('trustProxy') }]);
  },
);
