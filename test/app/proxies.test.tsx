import { Get } from 'tagliatelle';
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
