import { LogController } from 'fastify';
import { pino } from 'pino';
import { Get, Logger, Server } from 'tagliatelle';
import { lossNotice } from '../../src/logging/destinations/standard-streams';
import { logSink, startTree, until } from '../support/apps';

jest.mock('../../src/logging/destinations/standard-streams');

const losses = jest.fn();
beforeEach(() => void jest.mocked(lossNotice).mockReturnValue(losses.mockClear()));

const broken = (): never => {
  throw new Error('broken');
};
const routes = [
  <Get path="/" handler={({ log }) => (log.info('fine'), 'ok')} />,
  <Get path="/fails" handler={() => Promise.reject(new Error('no stock'))} />,
];

async function statuses(props, logger?) {
  const app = await startTree(<Server {...props} children={[logger, routes]} />);
  return [(await app.inject('/')).statusCode, (await app.inject('/fails')).statusCode];
}

describe('a serializer that throws costs a line only its other fields', () => {
  const serializers = { req: broken };

  it.each([
    ['a Logger', (stream) => [{}, <Logger stream={stream} serializers={serializers} />]],
    ['options.logger', (stream) => [{ options: { logger: { stream, serializers } } }]],
    ['a pino', (stream) => [{ options: { loggerInstance: pino({ serializers }, stream) } }]],
  ])('in %s', async (_name, make) => {
    const { lines, stream } = logSink();
    const [props, logger] = make(stream);

    expect(await statuses(props, logger)).toEqual([200, 500]);
    expect(lines.filter(({ level }) => level === 50)).toMatchObject([
      { msg: 'no stock', error: { message: 'no stock' }, logFailure: { message: 'broken' } },
    ]);
    expect(losses).not.toHaveBeenCalled();
  });
});

it.each([
  ['mixin', { mixin: broken }],
  ['formatter', { formatters: { log: broken } }],
  ['logMethod', { hooks: { logMethod: broken } }],
  ['async logMethod', { hooks: { logMethod: async () => broken() } }],
  ['onChild', { onChild: broken }],
  ['streamWrite', { hooks: { streamWrite: broken } }],
])('keeps serving, and reports the loss, when a %s always throws', async (_name, options) => {
  expect(await statuses({}, <Logger stream={logSink().stream} {...options} />)).toEqual([200, 500]);
  expect(losses).toHaveBeenCalledWith(new Error('broken'));
});

class BrokenController extends LogController {
  override incomingRequest = broken;
}

it.each([
  ['logController', { logController: new BrokenController() }],
  ['logMethod', { logger: { hooks: { logMethod: broken } } }],
])("outlives a %s among Fastify's options", async (_name, options) => {
  const logger = { ...options['logger'], stream: logSink().stream };
  expect(await statuses({ options: { ...options, logger } })).toEqual([200, 500]);
  expect(losses).toHaveBeenCalledWith(new Error('broken'));
});

describe("a loggerInstance that is not pino's", () => {
  const loggerWith = (write, child?) => {
    const levels = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];
    const logger = Object.fromEntries(levels.map((level) => [level, write]));
    return Object.freeze(Object.assign(logger, { child: child ?? (() => logger) }));
  };

  it.each([
    ['throw', loggerWith(broken)],
    ['reject', loggerWith(async () => broken())],
    ['fail to make a child', loggerWith(() => undefined, broken)],
  ])('may %s', async (_name, loggerInstance) => {
    expect(await statuses({ options: { loggerInstance } })).toEqual([200, 500]);
    await until(() => losses.mock.calls.length > 0);
  });

  it('keeps its own methods and private fields', async () => {
    class Own {
      #lines: unknown[] = [];
      info(line) {
        this.#lines.push(line);
      }
      read() {
        return this.#lines;
      }
      child() {
        return this;
      }
    }
    const loggerInstance = Object.assign(new Own(), { trace() {}, debug() {}, warn() {} });
    Object.assign(loggerInstance, { error() {}, fatal() {} });
    const app = await startTree(
      <Server options={{ loggerInstance } as never}>
        <Get
          path="/"
          handler={({ log }) => (log.info('fine'), (log as unknown as Own).read().slice(-1))}
        />
      </Server>,
    );
    expect((await app.inject('/')).json()).toEqual(['fine']);
  });
});
