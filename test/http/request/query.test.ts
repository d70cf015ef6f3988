import fc from 'fast-check';
import { Get, h } from 'tagliatelle';
import { startApp } from '../../support/apps';
import { echoApp } from '../../validation/echo-app';

test('a query with no schema is decoded as a form is, and keeps its names', async () => {
  const app = await echoApp();
  const text = 'q=caf%C3%A9+100%&caf%C3%A9%=1&ids[]=1&ids[]=2&flag&a=b=c&toString=x';
  const expected = {
    q: 'café 100%',
    'café%': '1',
    'ids[]': ['1', '2'],
    flag: '',
    a: 'b=c',
    toString: 'x',
  };
  expect({ ...(await app.query(text)).query }).toEqual(expected);
  expect({ ...(await app.form(text)).body }).toEqual(expected);
});

test('any mix of escapes reads as in a browser, in a query and a form', async () => {
  const app = await echoApp();
  const pieces = fc.constantFrom(
    'x',
    '+',
    '%',
    '%2',
    '%2B',
    '%25',
    '%26',
    '%c3%A9',
    '%EF%BB%BF',
    '=',
  );
  const value = fc.array(pieces, { maxLength: 5 }).map((list) => list.join(''));
  await fc.assert(
    fc.asyncProperty(value, value, async (a, b) => {
      const text = `a=x${a}&b=x${b}`;
      const expected = Object.fromEntries(new URLSearchParams(text));
      expect({ ...(await app.query(text)).query }).toEqual(expected);
      expect({ ...(await app.form(text)).body }).toEqual(expected);
    }),
    { seed: 20261223, numRuns: 60 },
  );
});

test('bytes that are not UTF-8 are refused, and the handler does not run', async () => {
  const app = await echoApp();
  const result = await app.query('q=caf%E9');
  expect(result).toMatchObject({ status: 400, error: expect.stringContaining('UTF-8') });
  expect(result).not.toHaveProperty('query');
});

test('a route that never reads the query is not refused for it', async () => {
  const app = await startApp(h(Get, { path: '/', handler: ({ request }) => request.query }));
  expect((await app.inject('/?utm=caf%E9')).json()).toEqual({ utm: 'caf%E9' });
});

test("the user's own parser is kept", async () => {
  const routerOptions = { querystringParser: (text) => ({ text }) };
  const app = await echoApp(undefined, { options: { routerOptions } });
  expect((await app.query('q=%E9')).query).toEqual({ text: 'q=%E9' });
});

test('a schema may declare a name with its brackets', async () => {
  const app = await echoApp({
    querystring: { type: 'object', properties: { 'ids[]': { type: 'array' } } },
  });
  expect((await app.query('ids[]=a')).query).toEqual({ 'ids[]': ['a'] });
});
