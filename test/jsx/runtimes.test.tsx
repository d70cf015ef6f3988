import { createElement, Fragment, Get, h, RateLimiter, Server } from 'tagliatelle';
import { jsxDEV } from 'tagliatelle/jsx-dev-runtime';
import { jsx } from 'tagliatelle/jsx-runtime';
import { startTree } from '../support/apps';

const route = { path: '/', handler: () => 'hello' };
const key = ({ headers }) => headers['x-user'];

it.each([
  ['h', h(Server, null, h(Fragment, null, h(RateLimiter, { max: 1, key }, h(Get, route))))],
  ['createElement', createElement(Server, {}, h(RateLimiter, { max: 1, key }, h(Get, route)))],
  ['jsx', h(Server, null, jsx(RateLimiter, { max: 1, children: jsx(Get, route) }, key))],
  ['jsxDEV', h(Server, null, jsxDEV(RateLimiter, { max: 1, children: jsxDEV(Get, route) }, key))],
  ['calling tags', Server({ children: RateLimiter({ max: 1, key, children: Get(route) }) })],
  [
    'a spread before key',
    <Server>
      <RateLimiter {...{ max: 1 }} key={key}>
        <Get {...route} />
      </RateLimiter>
    </Server>,
  ],
])('builds a tree with %s, and keeps `key` as a prop', async (_how, tree) => {
  const app = await startTree(tree);
  const statuses = [];
  for (const user of ['ada', 'bob', 'ada']) {
    statuses.push((await app.inject({ url: '/', headers: { 'x-user': user } })).statusCode);
  }
  expect(statuses).toEqual([200, 200, 429]);
});

it('tolerates keys on a list of tags', async () => {
  const routes = ['a', 'b'].map((name) => <Get key={name} path={name} handler={() => name} />);
  const app = await startTree(<Server>{routes}</Server>);
  expect((await app.inject('/b')).body).toBe('b');
});
