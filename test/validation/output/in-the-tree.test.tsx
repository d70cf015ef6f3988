import { Readable } from 'node:stream';
import {
  Body,
  createPlugin,
  Err,
  Group,
  Headers,
  HttpError,
  Interceptor,
  Middleware,
  Redirect,
  Response,
  Status,
} from 'tagliatelle';
import { z } from 'zod';
import { ask, expectMisfit } from './serve';

const Item = z.object({
  price: z.number().transform((cents) => cents / 100),
  at: z.date().optional(),
});
const item = () => ({ price: 250, cost: 'hunter2' });
const wrong = () => ({ price: 'hunter2' });
const shown = { price: 2.5 };

const respond = (code, data, type?) => (
  <Response>
    <Status code={code} />
    <Headers headers={{ 'content-type': type }} />
    <Body data={data} />
  </Response>
);
const beneath = (...uses) => ({
  wrap: (route) =>
    uses.reduceRight((inner, use) => <Interceptor use={use}>{inner}</Interceptor>, route),
});
const changing = (change) => async (_props, next) => {
  const response = await next();
  return { ...response, ...change(response.body) };
};
const passOn = (_props, next) => next();
const Hook = createPlugin('Hook', (fastify) => void fastify.addHook('preHandler', async () => {}));

describe.each([
  ['on its own', {}],
  ['beneath interceptors', beneath(passOn, passOn)],
  ['beneath a plugin', { wrap: (route) => beneath(passOn).wrap(<Hook>{route}</Hook>) }],
])('a route %s', (_place, options) => {
  test.each([
    ['a promise', (data) => async () => data],
    ['<Response>', (data) => () => respond(201, data)],
    ['an error status', (data) => () => respond(409, data)],
    [
      'reply.send()',
      (data) =>
        ({ reply }) =>
          reply.code(409).send(data),
    ],
    ['JSON text', (data) => () => respond(409, JSON.stringify(data), 'application/json')],
    ['a Map', (data) => () => new Map(Object.entries(data))],
  ])('filters and checks %s', async (_name, handlerOf) => {
    const response = { '2XX': Item, 409: Item };
    expect((await ask(response, handlerOf(item()), options)).body).toEqual(shown);
    expectMisfit(await ask(response, handlerOf(wrong()), options), 'price fails invalid_type');
  });

  test.each([
    ['nothing', () => undefined, 204, ''],
    ['a 204', () => respond(204, item()), 204, ''],
    ['a redirect', () => <Redirect to="/a" />, 302, ''],
    ['a stream', () => Readable.from(['a', 'b']), 200, 'ab'],
    ['bytes', () => Buffer.from('ab'), 200, 'ab'],
    ['HTML', () => respond(200, '<p>', 'text/html'), 200, '<p>'],
    ['a thrown error', () => Promise.reject(new HttpError(404)), 404, { error: 'Not Found' }],
  ])('sends %s as it is', async (_name, handler, status, body) => {
    expect(await ask({ default: Item }, handler, options)).toMatchObject({ status, body });
  });

  test('checks text, and a missing body', async () => {
    const Loud = z.string().transform(async (text) => `${text}!`);
    const { body, headers } = await ask({ 200: Loud }, () => 'a', options);
    expect([body, headers['content-type']]).toEqual(['a!', 'text/plain; charset=utf-8']);
    expectMisfit(await ask({ 201: Item }, () => <Status code={201} />, options), 'the body fails');
  });

  test('answers HEAD as it would GET', async () => {
    const head = { ...options, method: 'HEAD' };
    const { headers } = await ask({ 200: Item }, item, head);
    expect(Number(headers['content-length'])).toBe(JSON.stringify(shown).length);
    expect((await ask({ 200: Item }, wrong, head)).status).toBe(500);
  });
});

test('the nearest status wins, whichever kind each schema is', async () => {
  const json = (name) => ({ type: 'object', properties: { [name]: {} } });
  const zod = (name) => z.object({ [name]: z.number() });
  const keysAt = async (response, code) =>
    Object.keys((await ask(response, () => respond(code, { a: 1, b: 1, c: 1 }))).body).join('');
  for (const response of [
    { 200: zod('a'), '2xx': json('b'), default: zod('c') },
    { 200: json('a'), '2xx': zod('b'), default: json('c') },
  ]) {
    const keys = [
      await keysAt(response, 200),
      await keysAt(response, 201),
      await keysAt(response, 404),
    ];
    expect(keys).toEqual(['a', 'b', 'c']);
  }
  expect(await keysAt({ 200: zod('a') }, 201)).toBe('abc');
});

test('"content" chooses by media type, and sends no data of an unlisted one', async () => {
  const content = {
    'application/json': { schema: Item },
    'application/old+json': { schema: { type: 'object', properties: { price: {} } } },
    'text/csv': { schema: z.string().includes(',') },
  };
  const as = (type, data) =>
    ask({ 200: { description: 'An item', content } }, () => respond(200, data, type));
  expect((await as(undefined, item())).body).toEqual(shown);
  expect((await as('application/old+json', item())).body).toEqual({ price: 250 });
  expect((await as('text/csv; charset=utf-8', 'a,b')).body).toBe('a,b');
  expectMisfit(await as('text/csv', 'hunter2'), 'the body fails');
  expectMisfit(await as('application/new+json', item()), 'does not list');
});

test("<Err>, a middleware's answer and onError's are held to their status's schema", async () => {
  const response = { 200: Item, '4xx': z.object({ error: z.string() }) };
  const refusal = () => <Err code={404} details="hunter2" />;
  const guarded = { wrap: (route) => <Middleware use={refusal}>{route}</Middleware> };
  const missing = () => Promise.reject(new HttpError(404));
  const body = { error: 'Not Found' };
  expect((await ask(response, refusal)).body).toEqual(body);
  expect((await ask(response, item, guarded)).body).toEqual(body);
  expect((await ask(response, missing, { onError: refusal })).body).toEqual(body);
  expectMisfit(await ask(response, missing, { onError: wrong }), 'error fails');
});

test("a group's schemas apply, and do not hide a route's mistake", async () => {
  const wrap = (route) => <Group schema={{ response: { 200: Item } }}>{route}</Group>;
  expect((await ask({ 201: z.any() }, item, { wrap })).body).toEqual(shown);
  await expect(ask(class User {}, item, { wrap })).rejects.toThrow('needs a status');
});

describe('an interceptor', () => {
  test.each([
    ['the handler', wrong, []],
    ['reply.send()', ({ reply }) => reply.send(wrong()), []],
    ['an inner interceptor', item, [changing(() => ({ body: wrong() }))]],
    ['a change in place', item, [changing((body) => void Object.assign(body, wrong()))]],
  ])('sees a misfit from %s as a failure', async (_name, handler, inner) => {
    let end;
    const ended = new Promise((resolve) => (end = resolve));
    const transaction = (_props, next) => {
      const outcome = next();
      outcome.then(
        () => end('commit'),
        () => end('rollback'),
      );
      return outcome;
    };
    const Slow = Item.refine(async () => true);
    expectMisfit(await ask({ 200: Slow }, handler, beneath(transaction, ...inner)), 'price fails');
    expect(await ended).toBe('rollback');
  });

  test.each([
    ['adds a field', (body) => ({ body: { ...body, more: 'hunter2' } })],
    ['adds a field in place', (body) => void (body.more = 'hunter2')],
    ['gives a status with no schema', (body) => ({ status: 202, body: { ...body } })],
    ['gives the body an error status', () => ({ status: 409 })],
    [
      'writes the JSON itself',
      (body) => ({ body: JSON.stringify(body), headers: { 'content-type': 'application/json' } }),
    ],
  ])('that %s leaks nothing, and a transform applies once', async (_name, change) => {
    expect((await ask({ 200: Item }, item, beneath(changing(change)))).body).toEqual(shown);
  });

  test.each([
    ['an envelope', (data) => ({ body: { data } }), 'price fails'],
    ['text', (body) => ({ body: JSON.stringify(body) }), 'the body fails'],
    ['bytes', (body) => ({ body: Buffer.from(JSON.stringify(body)) }), 'cannot be filtered'],
    [
      'CSV',
      (body) => ({ body: body.cost, headers: { 'content-type': 'text/csv' } }),
      'cannot be filtered',
    ],
  ])('cannot send the result as %s', async (_name, change, flaw) => {
    expectMisfit(await ask({ 200: Item }, item, beneath(changing(change))), flaw);
  });

  test('may send a listed format, an error of its own, or what it has cached as JSON', async () => {
    const content = { 'application/json': { schema: Item }, 'text/csv': { schema: z.string() } };
    const csv = changing(({ price }) => ({
      body: `${price}`,
      headers: { 'content-type': 'text/csv' },
    }));
    expect((await ask({ 200: { content } }, item, beneath(csv))).body).toBe('250');

    const conflict = changing(() => ({ status: 409, body: { error: 'Late' } }));
    expect((await ask({ 200: Item }, item, beneath(conflict))).body).toEqual({ error: 'Late' });

    const at = new Date(0).toJSON();
    const cache = () => ({ status: 200, headers: {}, body: { ...item(), at } });
    expect((await ask({ 200: Item }, wrong, beneath(cache))).body).toEqual({ ...shown, at });
  });
});
