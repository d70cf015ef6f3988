import {
  currentProps,
  DB,
  Get,
  Group,
  Health,
  Interceptor,
  Logger,
  Middleware,
  Post,
  Provider,
  Providers,
  RateLimiter,
  RequestContext,
  Server,
  Task,
  type HandlerProps as P,
  type Next,
  type TagliatelleNode,
} from 'tagliatelle';
import { Throttle } from 'tagliatelle/throttle';
import { WS } from 'tagliatelle/websocket';
import { serve } from '../../../src/app/render';
import { survey } from '../../../src/cli/survey';
import { propWarnings } from '../../../src/cli/warnings';
import { watchReads } from '../../../src/cli/warnings/live-reads';

async function warningsOf(tree: TagliatelleNode): Promise<string[]> {
  const app = await survey(<Server>{tree}</Server>);
  expect(app.faults).toEqual([]);
  return propWarnings(app);
}

const summariesOf = async (tree: TagliatelleNode) =>
  (await warningsOf(tree)).map((warning) => warning.split('\n')[0]);

const ok = () => 'ok';
const me = ({ user }: P) => ({ user });
const signIn = ({ headers }: P) => (headers.authorization ? { user: 'ann' } : undefined);
const opaque = ({ headers }: P) => JSON.parse(String(headers['x-props'] ?? '{}'));
const open = <Get path="/open" handler={ok} />;

describe('a prop that nothing supplies', () => {
  it('is named with its file and the layer that adds it elsewhere', async () => {
    const warnings = await warningsOf([
      <Middleware use={signIn}>
        <Get path="/inside" handler={me} />
      </Middleware>,
      <Get path="/outside" handler={me} />,
    ]);
    expect(warnings).toHaveLength(1);
    expect(warnings[0]).toMatch(
      /^The handler of GET \/outside reads "user".*\n {2}It is added by Server > Middleware\(signIn\).*not above.*\n.*\n {2}in test\/cli\/warnings\/props.test.tsx\nMove it beneath/,
    );
  });

  it('gets a near miss, its provider elsewhere, or the tag that it is private to', async () => {
    const list = ['users', 'repo'].map((name) => ({ name, useValue: 1 }));
    expect(
      await warningsOf([
        <Providers list={list} exports={['users']}>
          <Get path="/a" handler={({ usres, repo }: P) => [usres, repo]} />
        </Providers>,
        <Get path="/b" handler={({ users }: P) => users} />,
      ]),
    ).toEqual([
      expect.stringContaining('Did you mean "users"?'),
      expect.stringContaining('It is private to Server > Providers'),
      expect.stringContaining('It is provided at Server > Providers'),
    ]);
  });

  it('may be a class that is provided with no name', async () => {
    class Mailer {}
    expect(
      await warningsOf(
        <Provider useClass={Mailer}>
          <Get path="/" handler={({ mailer }: P) => mailer} />
        </Provider>,
      ),
    ).toEqual([expect.stringContaining('Give its provider name="mailer"')]);
  });

  it("is looked for without running the app's getters", async () => {
    const connect = jest.fn();
    const lazily = Object.defineProperty({} as P, 'db', { get: connect });
    const client = new Proxy({} as P, { get: connect });
    await warningsOf(
      <Middleware use={(props: P) => lazily.db.find(props) ?? client.find(props)}>
        {open}
      </Middleware>,
    );
    expect(connect).not.toHaveBeenCalled();
  });

  it('is found in layers, keys, tasks, sockets and health checks', async () => {
    class Guard {
      use({ a }: P) {
        return { b: a };
      }
    }
    expect(
      await summariesOf([
        <Middleware use={Guard}>
          <Interceptor name="i" use={({ b, c }: P, next: Next) => next({ c, d: b })}>
            <RateLimiter name="r" key={({ d, e }: P) => d + e}>
              {open}
            </RateLimiter>
          </Interceptor>
        </Middleware>,
        <Task name="t" handler={({ input, task, signal, f }: P) => [input, task, signal, f]} />,
        <WS path="/ws" handler={({ socket, g }) => socket.send(g)} />,
        <Health checks={{ disk: ({ h }: P) => h }} />,
        <Throttle bytesPerSecond={({ url, b }: P) => url.length + b}>
          <Get path="/slow" handler={ok} />
        </Throttle>,
      ]),
    ).toEqual(
      [
        'Middleware(Guard) reads "a"',
        'Interceptor(i) reads "c"',
        'The key of RateLimiter(r) reads "e"',
        'The handler of Task(t) reads "f"',
        'The handler of WS(/ws) reads "g"',
        'The check "disk" of GET /health/ready reads "h"',
        'The bytesPerSecond of Throttle reads "b"',
      ].map((start) => `${start}, which nothing above it supplies.`),
    );
  });

  it('is rawBody, unless every route that the code runs for keeps it', async () => {
    const verify = ({ rawBody }: P) => void rawBody;
    expect(
      await warningsOf(
        <Middleware use={verify}>
          <Post path="/a" rawBody handler={verify} />
          <Group rawBody>
            <Middleware name="inner" use={verify}>
              <Post path="/b" handler={verify} />
            </Middleware>
          </Group>
          <Post path="/c" handler={verify} />
        </Middleware>,
      ),
    ).toEqual([
      expect.stringMatching(/^Middleware\(verify\) reads "rawBody"[^]*Give POST \/c, or a Group/),
      expect.stringMatching(/^The handler of POST \/c reads "rawBody"/),
    ]);
  });

  it('is no matter when it has a default', async () => {
    expect(await warningsOf(<Get path="/" handler={({ user = null }: P) => user} />)).toEqual([]);
  });

  it('is suspect beneath a layer that cannot be read only if it is known from elsewhere', async () => {
    const beneath = (
      <Middleware use={opaque}>
        <Get path="/" handler={me} />
      </Middleware>
    );
    expect(await warningsOf(beneath)).toEqual([]);
    expect(await warningsOf([beneath, <Middleware use={signIn}>{open}</Middleware>])).toEqual([
      expect.stringContaining("If Middleware(opaque) adds it, give that tag provides={['user']}."),
    ]);
    const declared = (
      <Middleware use={opaque} provides={['user']}>
        {open}
      </Middleware>
    );
    expect(await warningsOf([beneath, declared])).toEqual([]);
  });

  it("includes a task's own props in a route, and what a spread leaves out", async () => {
    const both = ({ task, input, body }: P) => (task ? input : body);
    const inner = ({ signal }: P) => signal.aborted;
    expect(
      await summariesOf([
        <Get path="/a" handler={({ input, signal }: P) => [input, signal]} />,
        <Get path="/b" handler={(props: P) => inner({ ...props })} />,
        <Middleware use={({ task, input }: P) => void [task, input]}>
          <Get path="/both" handler={both} />
        </Middleware>,
        <Task name="both" handler={both} />,
      ]),
    ).toEqual([
      expect.stringContaining('GET /a reads "input"'),
      expect.stringContaining('GET /b reads "signal" from a spread'),
    ]);
  });
});

describe("HTTP's props above a task", () => {
  const above = (use: (props: P, request: P['request']) => void) =>
    summariesOf(
      <Middleware name="m" use={use}>
        <Task name="digest" handler={ok} />
      </Middleware>,
    );

  it('are warned of, as props or as arguments', async () => {
    expect(await above(({ headers }, request) => void [headers.a, request.ip])).toEqual([
      'Middleware(m) reads "headers", "request", which are undefined in the task "digest" beneath it.',
    ]);
    expect(await summariesOf(<Task name="t" handler={({ body }: P) => body} />)).toEqual([
      'The handler of Task(t) reads "body", which is undefined in a task.',
    ]);
  });

  it('are fine in a layer that reads task, or has a default', async () => {
    expect(await above(({ task, headers }) => void (task ?? headers.a))).toEqual([]);
    expect(await above(({ headers = {} }) => void headers.a)).toEqual([]);
  });
});

describe('a provider that holds a hidden value', () => {
  const transaction = ({ db }: P, next: Next) => next({ db });
  const shop = (
    scope: 'request' | 'singleton',
    layer: object,
    handler = ({ orders }: P) => orders,
  ) =>
    warningsOf(
      <DB provider={() => ({})}>
        <Providers
          list={[
            { name: 'repo', useFactory: (db: object) => db, inject: ['db'], scope },
            {
              name: 'orders',
              useFactory: (repo: object) => repo,
              inject: ['repo'],
              scope: 'request',
            },
          ]}
        >
          <Get path="/outside" handler={handler} />
          <Interceptor use={transaction} {...layer}>
            <Get path="/" handler={handler} />
          </Interceptor>
        </Providers>
      </DB>,
    );

  it.each([{}, { provides: ['db'] }])('is warned of beneath a layer with %j', async (layer) => {
    expect(await shop('request', layer)).toEqual([
      expect.stringMatching(
        /GET \/ reads "orders", which still holds the "db" that Interceptor\(transaction\) hides.\n {2}orders -> repo -> db\n[^]*rebinds=\{\['db'\]\}/,
      ),
    ]);
  });

  it('is fine with rebinds, or when the handler reads only the name', async () => {
    expect(await shop('request', { rebinds: ['db'] })).toEqual([]);
    expect(await shop('request', {}, ({ db, dbs }: P) => [db, dbs])).toEqual([]);
  });

  it('names the singleton that rebinds cannot make afresh', async () => {
    expect(await shop('singleton', { rebinds: ['db'] })).toEqual([
      expect.stringContaining('Give repo scope="request".'),
    ]);
  });
});

it('warns once, as dev does, of a read that only running shows', async () => {
  const warnings: string[] = [];
  const service = () => {
    const { theme = 'dark', tenant } = currentProps();
    return [theme, tenant];
  };
  const app = await serve(
    <Server port={0} host="127.0.0.1">
      <Logger level="silent" />
      <RequestContext>
        <Middleware use={({ task, seen }: P) => void [task, seen]}>
          <Middleware use={signIn}>
            <Middleware use={opaque}>
              <Get path="/" handler={({ user, role, a = 1 }: P) => [user, role, a, service()]} />
            </Middleware>
          </Middleware>
        </Middleware>
      </RequestContext>
    </Server>,
    { watchProps: (inspection) => watchReads(inspection, (text) => warnings.push(text)) },
  );
  try {
    for (const url of ['/', '/']) expect((await app.inject(url)).statusCode).toBe(200);
  } finally {
    await app.close();
  }
  expect(warnings.map((text) => /^(.*) reads "(\w+)"/.exec(text)?.slice(1))).toEqual([
    ['Middleware', 'seen'],
    ['The handler of GET /', 'role'],
    ['The handler of GET /', 'tenant'],
  ]);
});
