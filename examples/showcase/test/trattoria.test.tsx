import { once } from 'node:events';
import { afterEach, beforeEach, expect, it } from '@jest/globals';
import { createTestApp, type TestApp } from 'tagliatelle/testing';
import WebSocket from 'ws';
import App from '../src/app.js';

let app: TestApp;

beforeEach(async () => {
  delete process.env.REDIS_URL;
  app = await createTestApp(<App />)
    .overrideProvider('staffToken')
    .useValue('chef')
    .compile();
});

afterEach(() => app.close());

const order = (dish = 'ragu') =>
  app.inject({ method: 'POST', url: '/orders', payload: { dish, table: 4 } });

it('renders the menu with the orders so far, and serves its assets', async () => {
  await order();
  const { body } = await app.inject({ url: '/' });
  expect(body).toContain('Tagliatelle al ragù');
  expect(body).toContain('<li>Table 4: ragu</li>');

  const assets = body.match(/\/assets\/[\w.]+/g) ?? [];
  const responses = await Promise.all(assets.map((url) => app.inject({ url })));
  expect(responses.map(({ statusCode }) => statusCode)).toEqual([200, 200]);
});

it('offers a recipe as a download, and has none for an unknown dish', async () => {
  const { headers, body } = await app.inject({ url: '/recipes/limone' });
  expect(headers['content-disposition']).toMatch(/^attachment; filename="?limone\.txt/);
  expect(body).toContain('two lemons');
  expect((await app.inject({ url: '/recipes/pizza' })).statusCode).toBe(404);
});

it('takes orders for what is on the menu only', async () => {
  expect((await order('pizza')).statusCode).toBe(400);
  expect((await order()).statusCode).toBe(201);
  expect((await app.inject({ url: '/orders' })).json()).toEqual([
    { id: 1, dish: 'ragu', table: 4 },
  ]);
});

it('takes thirty orders a minute, and keeps the last twenty', async () => {
  for (let count = 0; count < 30; count++) await order();
  expect((await order()).statusCode).toBe(429);
  const kept = (await app.inject({ url: '/orders' })).json<{ id: number }[]>();
  expect([kept.length, kept.at(-1)?.id]).toEqual([20, 30]);
});

it('sends each new order to an open socket', async () => {
  const socket = new WebSocket(`${(await app.listen()).replace('http', 'ws')}/orders/live`);
  await once(socket, 'open');
  const [[message]] = await Promise.all([once(socket, 'message'), order()]);
  expect(JSON.parse(String(message))).toEqual({ id: 1, dish: 'ragu', table: 4 });
  socket.close();
});

it('answers GraphQL from the same kitchen', async () => {
  await order('limone');
  const payload = { query: '{ orders { table item { price } } }' };
  const response = await app.inject({ method: 'POST', url: '/graphql', payload });
  expect(response.json()).toEqual({ data: { orders: [{ table: 4, item: { price: 11 } }] } });
});

it('documents the routes beneath Swagger, and no others', async () => {
  const { paths } = (await app.inject({ url: '/docs/json' })).json();
  expect(Object.keys(paths)).toEqual(['/orders']);
  expect(paths['/orders'].post.summary).toBe('Order a dish');
  expect((await app.inject({ url: '/docs' })).body).toContain('swagger-ui');
});

it('shows the metrics of the whole app to staff only', async () => {
  await app.inject({ url: '/recipes/ragu' });
  expect((await app.inject({ url: '/metrics' })).statusCode).toBe(403);
  const { body } = await app.inject({ url: '/metrics', headers: { authorization: 'Bearer chef' } });
  expect(body).toContain('route="/recipes/:dish"');
});
