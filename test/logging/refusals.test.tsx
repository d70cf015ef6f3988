import { Err, Get, HttpError, Logger, Server } from 'tagliatelle';
import { logSink, startTree } from '../support/apps';

const failure = (fields: object) => Object.assign(new Error('no such order'), fields);

describe.each([
  ['no onError', undefined],
  ['an onError that passes', () => undefined],
  ['an onError that answers', () => <Err code={404} message="gone" />],
])('an error that ends in a 4xx, with %s', (_how, onError) => {
  it.each<[string, unknown, number[]]>([
    ['an Error with a statusCode', failure({ statusCode: 404 }), [40]],
    ['an exposed one', failure({ statusCode: 404, expose: true }), [30]],
    ['a plain object', { statusCode: 404, message: 'no such order' }, [40]],
    ["a plugin's", failure({ statusCode: 404, code: 'FST_JWT_BAD' }), [30]],
    ["Fastify's", failure({ statusCode: 404, code: 'FST_ERR_NOT_FOUND' }), [20]],
    ['an HttpError', new HttpError(404, 'no such order'), []],
  ])('is logged at its level for %s', async (_what, thrown, levels) => {
    const { lines, stream } = logSink();
    const app = await startTree(
      <Server onError={onError}>
        <Logger level="debug" stream={stream} />
        <Get path="/" handler={() => Promise.reject(thrown)} />
      </Server>,
    );

    expect((await app.inject('/')).statusCode).toBe(404);
    expect(lines.filter(({ err }) => err)).toMatchObject(
      levels.map((level) => ({ level, reqId: 'req-1', msg: 'no such order' })),
    );
  });
});
