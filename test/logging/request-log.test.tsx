import Fastify, {
  LogController,
  type FastifyInstance,
  type FastifyRequest,
  type FastifyServerOptions,
} from 'fastify';
import { pino, type Logger as Pino } from 'pino';
import { createPlugin, Get, Logger, Server, type HandlerProps } from 'tagliatelle';
import { logSink, startTree, until } from '../support/apps';

type Setup = (fastify: FastifyInstance) => unknown;
type Log = Pino<'audit'>;

const PINO = { base: null, timestamp: false, customLevels: { audit: 35, chatter: 5 } };

const speaking = (speak: (log: Log) => unknown) => async (request: FastifyRequest) => ({
  result: await speak(request.log as Log),
});
const chatty = speaking((log) => {
  log.debug({ user: { id: 1, name: 'a' } }, 'debug');
  log.info({ user: { id: 1, name: 'a' } }, 'info');
});

/** The answer to one request, and its lines but for the wording of those about the request itself. */
async function outcome(app: FastifyInstance, lines: Record<string, unknown>[]) {
  const { body } = await app.inject('/');
  await app.close();
  const kept = lines.filter(({ msg }) => msg !== 'incoming request');
  return { body, lines: kept.map(({ req: _req, responseTime: _time, ...rest }) => rest) };
}

async function onFastify(setup: Setup, options: FastifyServerOptions) {
  const { lines, stream } = logSink();
  const app = Fastify({ ...options, logger: { ...PINO, stream } });
  await setup(app);
  return outcome(app, lines);
}

async function inTree(setup: Setup, options: FastifyServerOptions) {
  const { lines, stream } = logSink();
  const Plugin = createPlugin('plugin', async (fastify) => void (await setup(fastify)));
  const app = await startTree(
    <Server options={options}>
      <Logger {...PINO} stream={stream} />
      <Plugin />
    </Server>,
  );
  return outcome(app, lines);
}

describe('request.log, beside plain Fastify', () => {
  it.each<[string, (log: Log) => unknown]>([
    ['setBindings', (log) => (log.setBindings({ user: 7 }), log.info('line'), log.bindings())],
    ['bindings', (log) => log.bindings()],
    ['custom levels', (log) => (log.audit('yes'), (log as Pino<string>).chatter?.('no'))],
    ['flush', (log) => new Promise((resolve) => log.flush(() => resolve('flushed')))],
    ['level', (log) => [log.level, (log.level = 'debug'), log.levelVal, log.debug('now')]],
    [
      'levels',
      (log) => [log.levels.values, log.version, log.msgPrefix, log.isLevelEnabled('audit')],
    ],
    ['child', (log) => log.child({ a: 1 }, { msgPrefix: '> ' }).child({ b: 2 }).audit('line')],
    [
      'its members',
      (log) =>
        ['setBindings', 'on', 'nothing'].map((name) => [
          name in log,
          typeof Reflect.get(log, name),
        ]),
    ],
    [
      'level-change',
      (log) =>
        new Promise((resolve) => {
          log.on('level-change', (level) => resolve(level));
          log.level = 'trace';
        }),
    ],
  ])('has the same %s', async (_what, speak) => {
    const setup: Setup = (fastify) => fastify.get('/', speaking(speak));
    const ours = await inTree(setup, {});
    expect(ours.body).not.toContain('error":"');
    expect(ours).toEqual(await onFastify(setup, {}));
  });
});

describe("Fastify's logging options, beside plain Fastify", () => {
  beforeAll(() => jest.spyOn(process, 'emitWarning').mockImplementation(() => undefined));
  const plain: Setup = (fastify) => fastify.get('/', chatty);
  const logSerializers = { user: ({ id }: { id: number }) => `#${id}` } as never;
  const factory: FastifyServerOptions['childLoggerFactory'] = (logger, bindings, options, raw) => {
    const child = logger.child({ ...bindings, path: raw.url }, { ...options, level: 'debug' });
    (child as Pino).setBindings({ made: true });
    return child;
  };
  const modest: typeof factory = (logger, bindings, options) =>
    logger.child({ ...bindings, made: true }, options);

  it.each<[string, FastifyServerOptions, Setup?]>([
    ['disableRequestLogging', { disableRequestLogging: true }],
    ['a function that disables', { disableRequestLogging: ({ url }) => url === '/' }],
    ['a function that does not', { disableRequestLogging: ({ url }) => url !== '/' }],
    ['requestIdLogLabel', { requestIdLogLabel: 'trace', genReqId: () => 'abc' }],
    [
      'logController',
      {
        logController: new LogController({ requestIdLogLabel: 'id', disableRequestLogging: true }),
      },
    ],
    ['childLoggerFactory', { childLoggerFactory: factory }],
    ['setChildLoggerFactory', {}, (fastify) => plain(fastify.setChildLoggerFactory(modest))],
    [
      "a route's factory",
      {},
      (fastify) => fastify.get('/', { childLoggerFactory: modest }, chatty),
    ],
    ['a lower logLevel', {}, (fastify) => fastify.get('/', { logLevel: 'debug' }, chatty)],
    ['a silent route', {}, (fastify) => fastify.get('/', { logLevel: 'silent' }, chatty)],
    ['logSerializers', {}, (fastify) => fastify.get('/', { logSerializers }, chatty)],
    [
      'the options of register',
      {},
      (fastify) =>
        fastify.register(async (inner) => void plain(inner), { logLevel: 'debug', logSerializers }),
    ],
    [
      'an onResponse hook',
      {},
      (fastify) => plain(fastify.addHook('onResponse', async () => undefined)),
    ],
  ])('give the same lines for %s', async (_what, options, setup = plain) => {
    expect(await inTree(setup, options)).toEqual(await onFastify(setup, options));
  });

  const fail = (): never => {
    throw new Error('mistake');
  };
  class Own extends LogController {
    override requestCompleted(): void {}
  }

  it.each<[RegExp, FastifyServerOptions, Setup?]>([
    [/overrides requestCompleted/, { logController: new Own() }],
    [/has redact, but a <Logger>/, { logger: { redact: ['a'], stream: logSink().stream } }],
    [/logLevel "loud"/, {}, (fastify) => fastify.get('/', { logLevel: 'loud' as never }, chatty)],
    [/childLoggerFactory failed/, { childLoggerFactory: fail }],
    [/disableRequestLogging failed/, { disableRequestLogging: fail }],
  ])('say %s, and the request is served', async (message, options, setup = plain) => {
    const { body, lines } = await inTree(setup, options);
    expect(body).toBe('{}');
    expect(lines.filter(({ level }) => Number(level) >= 40)).toMatchObject([
      { msg: expect.stringMatching(message) },
    ]);
  });
});

it('makes a child only for a request that writes a line', async () => {
  const onChild = jest.fn();
  const handler = ({ request, query }: HandlerProps) => {
    const log = request.log as Log;
    log.info('quiet');
    log.audit('quiet');
    if (query.loud) log.warn('loud');
    return [log.level, log.levelVal, log.isLevelEnabled('info')];
  };
  const app = await startTree(
    <Server>
      <Logger {...PINO} level="warn" stream={logSink().stream} onChild={onChild} />
      <Get path="/" handler={handler} />
    </Server>,
  );

  expect((await app.inject('/')).json()).toEqual(['warn', 40, false]);
  expect(onChild).toHaveBeenCalledTimes(0);
  await app.inject('/?loud=1');
  expect(onChild).toHaveBeenCalledTimes(1);
});

describe('options.loggerInstance', () => {
  it('needs only the methods that Fastify requires', async () => {
    const said: unknown[] = [];
    const say = (...args: unknown[]) => void said.push(args.at(-1));
    const loggerInstance = {
      info: say,
      error: say,
      debug: say,
      fatal: say,
      warn: say,
      trace: say,
      child: () => loggerInstance,
    };
    const app = await startTree(
      <Server options={{ loggerInstance: loggerInstance as never }}>
        <Get
          path="/"
          handler={({ log, request }) => (log.info('a'), request.log.info('b'), 'ok')}
        />
        <Get path="/broken" handler={() => Promise.reject(new Error('broken'))} />
      </Server>,
    );

    const statuses = [];
    for (const url of ['/', '/broken', '/missing', '/%zz'])
      statuses.push((await app.inject(url)).statusCode);

    expect(statuses).toEqual([200, 500, 404, 400]);
    await until(() => said.includes('request completed'));
    expect(said).toEqual(expect.arrayContaining(['a', 'b', 'broken']));
  });

  it("gives each request one child, and leaves the user's logger as it was", async () => {
    const { lines, stream } = logSink();
    const loggerInstance = pino({ base: null, timestamp: false }, stream);
    const childLoggerFactory = jest.fn((logger, bindings) => logger.child(bindings));
    const app = await startTree(
      <Server options={{ loggerInstance, childLoggerFactory }}>
        <Get path="/" handler={({ log, request }) => ({ isSame: log === request.log })} />
      </Server>,
    );

    expect((await app.inject('/')).json()).toEqual({ isSame: true });
    expect(childLoggerFactory).toHaveBeenCalledTimes(1);
    loggerInstance.info({ error: new Error('own') });
    expect(lines.at(-1)).toEqual({ level: 30, error: {} });
  });
});
