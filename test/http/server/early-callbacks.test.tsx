import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { createPlugin, Get, HttpError, Server } from 'tagliatelle';
import { listen, logSink, startApp, startTree } from '../../support/apps';

const broken = (): never => {
  throw new Error('broken');
};
const unless = (isBad, result) => (isBad ? broken() : result);
const isBad = ({ url }) => url.includes('bad');
const parser = (query) => unless(query.includes('bad'), {});
const strategy = {
  name: 'tenant',
  storage: () => new Map(),
  deriveConstraint: (raw) => unless(isBad(raw), 'a'),
  validate: () => undefined,
  mustMatchWhenDerived: false,
};

describe('an option that Fastify calls before any hook', () => {
  it.each([
    ['genReqId', { genReqId: (raw) => unless(isBad(raw), 'id') }],
    ['rewriteUrl', { rewriteUrl: (raw) => unless(isBad(raw), raw.url) }],
    ['an async one', { rewriteUrl: (raw) => (isBad(raw) ? Promise.resolve('/') : raw.url) }],
    ['querystringParser', { routerOptions: { querystringParser: parser } }],
    ['a constraint', { routerOptions: { constraints: { tenant: strategy } } }],
  ])('fails only the request for which it throws: %s', async (name, options) => {
    const handler = jest.fn(() => 'ok');
    const Constrained = createPlugin('Constrained', (fastify) => {
      if (name === 'a constraint') fastify.get('/a', { constraints: { tenant: 'a' } }, handler);
    });
    const app = await startApp([<Constrained />, <Get path="/" handler={handler} />], { options });

    const failed = await app.inject('/?bad');
    expect([failed.statusCode, failed.body]).toEqual([500, '{"error":"Internal Server Error"}']);
    expect(app.logs).toMatchObject([{ level: 50, msg: expect.stringMatching(/broken|a promise/) }]);
    expect(handler).not.toHaveBeenCalled();
    expect((await app.inject('/?good')).body).toBe('ok');
  });

  it('may refuse with an HttpError', async () => {
    const querystringParser = () => {
      throw new HttpError(400, 'Too deep');
    };
    const options = { routerOptions: { querystringParser } };
    const app = await startApp(<Get path="/" handler={() => 'ok'} />, { options });
    const { statusCode, body } = await app.inject('/?a');
    expect([statusCode, body]).toEqual([400, '{"error":"Too deep"}']);
  });

  it.each([
    ['childLoggerFactory', broken, 'GET / HTTP/1.0', 200],
    ['frameworkErrors', broken, 'GET /%zz HTTP/1.0', 400],
    ['frameworkErrors', async () => broken(), 'GET /%zz HTTP/1.0', 400],
    ['clientErrorHandler', broken, 'nonsense', 400],
    ['onBadUrl', broken, 'GET /%zz HTTP/1.0', 500],
  ])('gives way to the usual %s', async (name, callback, line, status) => {
    const { lines, stream } = logSink();
    const own =
      name === 'onBadUrl' ? { routerOptions: { [name]: callback } } : { [name]: callback };
    const app = await startTree(
      <Server options={{ logger: { level: 'error', stream }, ...own }}>
        <Get path="/:id?" handler={() => 'ok'} />
      </Server>,
    );
    const socket = connect(Number(new URL(await listen(app)).port), '127.0.0.1');
    socket.write(`${line}\r\n\r\n`);

    expect(await text(socket)).toContain(`HTTP/1.1 ${status}`);
    expect(lines).toMatchObject([{ msg: `The ${name} failed`, err: { message: 'broken' } }]);
  });
});
