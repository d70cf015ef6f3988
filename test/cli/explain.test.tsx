import { stripVTControlCharacters } from 'node:util';
import { Validate, ValidatorConstraint } from 'class-validator';
import fc from 'fast-check';
import {
  Cors,
  createApp,
  createPlugin,
  DB,
  Get,
  Group,
  Interceptor,
  Logger,
  Middleware,
  Post,
  Provider,
  RateLimiter,
  Server,
  type HandlerProps,
  type TagliatelleNode,
} from 'tagliatelle';
import { survey } from '../../src/cli/survey';
import { explainRequest } from '../../src/cli/reports/explanation';
import { startTree } from '../support/apps';

const ok = () => 'ok';
const pass = () => undefined;

async function explain(tree: TagliatelleNode, method: string, url: string) {
  const app = await survey(tree);
  expect(app.faults).toEqual([]);
  const text = stripVTControlCharacters(await explainRequest(app, method, url));
  const [headline = '', layers = '', props = ''] = text.split('\n\n');
  const cells = (section: string) =>
    section
      .split('\n')
      .slice(1)
      .map((line) => line.trim().split(/ {2,}/));
  return { headline, layers: cells(layers).map((row) => row[1]), props: cells(props) };
}

it('picks the route and the parameters that the running app does', async () => {
  const paths = [
    '/',
    '/a',
    '/a/b',
    '/a/:id',
    '/:user-id/b',
    '/a/*rest',
    '/b/*rest?',
    '/n/:n(^\\d+$)',
  ];
  const segment = fc.constantFrom('a', 'A', 'b', 'n', '7', '', '%61', 'x%2Fy', '%zz', 'a;x');
  const url = fc
    .tuple(fc.array(segment, { maxLength: 3 }), fc.constantFrom('', '/', '?q=1'))
    .map(([segments, end]) => `/${segments.join('/')}${end}`.replace(/^\/+/, '/'));
  const routerOptions = fc.record({
    caseSensitive: fc.boolean(),
    ignoreTrailingSlash: fc.boolean(),
  });
  let matches = 0;

  await fc.assert(
    fc.asyncProperty(
      fc.subarray(paths),
      routerOptions,
      fc.array(url, { minLength: 15 }),
      async (chosen, routerOptions, urls) => {
        const tree = (
          <Server options={{ routerOptions }}>
            {chosen.map((path) => (
              <Get path={path} handler={({ params }: HandlerProps) => ({ path, params })} />
            ))}
          </Server>
        );
        const [app, { router }] = [await createApp(tree), await survey(tree)];
        for (const url of urls) {
          const [real, found] = [await app.inject(url), await router.find('GET', url)];
          if (typeof found !== 'number') matches++;
          expect(
            typeof found === 'number' ? found : { path: found.route.url, params: found.params },
          ).toEqual(real.statusCode === 200 ? real.json() : real.statusCode);
        }
        await app.close();
      },
    ),
    { seed: 6, numRuns: 25 },
  );
  expect(matches).toBeGreaterThan(50);
});

it('explains HEAD by the GET route, unless that is switched off', async () => {
  const tree = (exposeHeadRoutes: boolean) => (
    <Server options={{ exposeHeadRoutes }}>
      <Get path="/:id" handler={ok} />
    </Server>
  );
  const { headline } = await explain(tree(true), 'HEAD', 'http://localhost/7');
  expect(headline).toContain('matches GET /:id with id = "7" (UNGUARDED)');
  await expect(explain(tree(false), 'HEAD', '/7')).rejects.toThrow('That URL takes GET.');
});

it('lists the layers in the order that they really run', async () => {
  const ran: string[] = [];
  const note = (name: string) => () => void ran.push(name);
  const hooked = (name: string) =>
    createPlugin(name, (fastify) => fastify.addHook('onRequest', async () => note(name)()));
  const [Early, Late, Beside] = [hooked('Early'), hooked('Late'), hooked('Beside')];
  const recording = {
    '~standard': {
      version: 1 as const,
      vendor: 'test',
      validate: (value: unknown) => (ran.push('Validation'), { value }),
    },
  };
  const tree = (
    <Server>
      <Early />
      <Middleware name="auth" use={note('Middleware(auth)')}>
        <Group>
          <RateLimiter name="user" key={note('RateLimiter(user)')}>
            <Provider name="cart" scope="request" eager useFactory={note('Provider(cart)')}>
              <Interceptor name="tx" use={(_props, next) => (ran.push('Interceptor(tx)'), next())}>
                <Post path="/" schema={{ body: recording }} handler={note('Handler')} />
              </Interceptor>
            </Provider>
          </RateLimiter>
          <Late />
        </Group>
        <Group>
          <Beside />
          <Get path="/other" handler={ok} />
        </Group>
      </Middleware>
    </Server>
  );
  await (await startTree(tree)).inject({ method: 'POST', url: '/', payload: {} });
  expect(ran).toHaveLength(8);
  expect((await explain(tree, 'POST', '/')).layers).toEqual(ran.toSpliced(1, 0, 'Body'));
});

it('puts the nearest Logger and Cors, and limiters that need nothing, before the body', async () => {
  const tree = (
    <Server>
      <Cors origin="https://outer.test" />
      <RateLimiter name="keyed" key={() => 'k'}>
        <RateLimiter name="plain" max={0}>
          <Middleware name="auth" use={pass}>
            <RateLimiter name="inner">
              <Cors>
                <Logger level="silent">
                  <Post path="/" handler={ok} />
                </Logger>
              </Cors>
            </RateLimiter>
          </Middleware>
        </RateLimiter>
      </RateLimiter>
    </Server>
  );
  expect((await explain(tree, 'POST', '/')).layers).toEqual([
    'Logger',
    'Cors',
    'RateLimiter(plain)',
    'Body',
    'RateLimiter(keyed)',
    'Middleware(auth)',
    'RateLimiter(inner)',
    'Handler',
  ]);
  const headers = { 'content-type': 'application/json' };
  const real = await (
    await startTree(tree)
  ).inject({ method: 'POST', url: '/', headers, payload: '{' });
  expect([real.statusCode, real.headers['access-control-allow-origin']]).toEqual([429, '*']);
});

it('gives each prop its scope, its tag and what it shadows', async () => {
  const tree = (
    <Server>
      <Provider name="user" useValue="guest" />
      <Provider name="checks" multi useValue={1} />
      <DB name="main" provider={ok}>
        <DB name="stats" provider={ok}>
          <Middleware name="auth" use={() => ({ user: 1 })} provides={['user']}>
            <Provider name="me" useExisting="user">
              <Provider name="checks" multi useValue={2}>
                <Get path="/" handler={ok} />
              </Provider>
            </Provider>
          </Middleware>
        </DB>
      </DB>
      <Provider name="elsewhere" useValue={1}>
        <Get path="/other" handler={ok} />
      </Provider>
    </Server>
  );
  const rows = (await explain(tree, 'GET', '/')).props.filter((row) => row.length > 1);
  expect(
    rows.map(([name, scope, tag, , shadows]) => [name, scope, tag, shadows?.split(' at ')[0]]),
  ).toEqual([
    ['log', 'request', 'Server', undefined],
    ['dbs.main', 'singleton', 'DB(main)', undefined],
    ['db', 'singleton', 'DB(stats)', 'shadows DB(main)'],
    ['dbs.stats', 'singleton', 'DB(stats)', undefined],
    ['user', 'request', 'Middleware(auth)', 'shadows Provider(user)'],
    ['me', 'request', 'Provider(me)', undefined],
    ['checks', 'singleton', 'Provider(checks), Provider(checks)', undefined],
  ]);
});

describe('the checks that only Fastify can make', () => {
  const schema = { response: { 200: { $ref: 'shared#' } } };

  it.each([
    [
      'TAG_INVALID_SCHEMA',
      <Server>
        <Get path="/" schema={schema} handler={ok} />
      </Server>,
    ],
    [
      'TAG_INVALID_ROUTE',
      <Server>
        <Get path="/:id(^(a+)+$)" handler={ok} />
      </Server>,
    ],
    [
      'TAG_INVALID_PROP',
      <Server options={{ bodyLimit: -1 }}>
        <Get path="/" handler={ok} />
      </Server>,
    ],
  ])('find %s, as a start does', async (code, tree) => {
    await expect(startTree(tree)).rejects.toMatchObject({ code });
    expect((await survey(tree)).faults).toMatchObject([{ code }]);
  });

  it('allow for a schema that a plugin may add', async () => {
    const Schemas = createPlugin('Schemas', (fastify) =>
      fastify.addSchema({ $id: 'shared', type: 'string' }),
    );
    const tree = (
      <Server>
        <Schemas />
        <Get path="/" schema={schema} handler={ok} />
      </Server>
    );
    await startTree(tree);
    expect((await survey(tree)).faults).toEqual([]);
  });
});

it('names the constraints that validation takes from the tree', async () => {
  @ValidatorConstraint()
  class IsFree {
    validate = () => true;
  }
  class Signup {
    @Validate(IsFree) name: string;
  }
  const app = await survey(
    <Server>
      <Provider useClass={IsFree}>
        <Post path="/in" schema={{ body: Signup }} handler={ok} />
      </Provider>
      <Post path="/out" schema={{ body: Signup }} handler={ok} />
    </Server>,
  );
  expect(await explainRequest(app, 'POST', '/in')).toContain('checks body, with IsFree');
  expect(await explainRequest(app, 'POST', '/out')).not.toContain('IsFree');
});
