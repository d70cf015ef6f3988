import { createPlugin, Get, Group, h, HttpError, Middleware, Server } from 'tagliatelle';
import { startTree } from '../support/apps';

const route = <Get path="/" handler={() => 'ok'} />;
const Outer = createPlugin('outer', (fastify) =>
  fastify.addHook('onRequest', async (_request, reply) => void reply.header('x-outer', '1')),
);
const Deny = createPlugin('deny', (fastify) =>
  fastify.addHook('onRequest', () => Promise.reject(new HttpError(401))),
);
const Pass = ({ children }) => h(Middleware, { use: () => undefined }, children);

describe.each([
  ['two plugins', ({ children }) => h(Outer, null, h(Deny, null, children))],
  ['a group', ({ children }) => h(Group, null, h(Outer, null, h(Deny, null, children)))],
  ['a group between', ({ children }) => h(Outer, null, h(Group, null, h(Deny, null, children)))],
])('a wrapper of %s, written with no children,', (_shape, Auth) => {
  it.each([
    ['under Server', () => [h(Auth), route]],
    ['after its sibling', () => h(Group, null, route, h(Auth))],
    ['beneath a layer', () => h(Pass, null, h(Auth), route)],
  ])('keeps every plugin, in order, %s', async (_where, tree) => {
    const response = await (await startTree(h(Server, null, tree()))).inject('/');
    expect([response.statusCode, response.headers['x-outer']]).toEqual([401, '1']);
  });

  it('covers nothing outside the tag that encloses it', async () => {
    const inner = <Get path="/in" handler={() => 'ok'} />;
    const app = await startTree(h(Server, null, h(Group, null, h(Auth), inner), route));
    expect((await app.inject('/in')).statusCode).toBe(401);
    expect((await app.inject('/')).statusCode).toBe(200);
  });
});
