import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import {
  Cors,
  DB,
  Env,
  Group,
  Inject,
  injected,
  Interceptor,
  lazy,
  Middleware,
  Post,
  Provider,
  Providers,
  RateLimiter,
  Routes,
  Server,
  Task,
} from 'tagliatelle';
import { Queue } from 'tagliatelle/queue';
import { Redis } from 'tagliatelle/redis';
import { z } from 'zod';
import { renderPage } from '../../src/cli/page/page';
import { explainRequest, explainTask } from '../../src/cli/reports/explanation';
import { mermaidGraph } from '../../src/cli/reports/mermaid';
import { routeData, routeTable } from '../../src/cli/reports/route-list';
import { survey, type Survey } from '../../src/cli/survey';
import { propWarnings } from '../../src/cli/warnings';
import { folderWith } from '../support/route-folder';

const SECRET = 'hunter2';
const trap = (..._given: unknown[]): never => {
  throw new Error('A report ran the app.');
};

class Repo {
  @Inject('db') db: unknown;
}

const routes = folderWith({
  'notes.js': `exports.GET = exports.DELETE = () => 1;
    exports.DELETE_CONFIG = ({ children }) => children;
    exports.DELETE_MIDDLEWARE = function requireAdmin() {};`,
});

const shop = (
  <Server>
    <Cors />
    <DB provider={trap}>
      <Providers
        exports={['users']}
        list={[
          Repo,
          {
            name: 'users',
            useFactory: trap,
            inject: [Repo, lazy(() => 'db')],
            onReady: trap,
            onStop: trap,
          },
        ]}
      >
        <Queue name="mail" concurrency={4}>
          <RateLimiter>
            <Middleware name="tenancy" use={trap} provides={['tenant']}>
              <Provider
                name="conn"
                per="tenant"
                useFactory={trap}
                inject={['tenant']}
                idle="10 minutes"
              >
                <Provider name="orders" useFactory={trap} inject={['conn']} scope="request">
                  <Interceptor name="tx" use={trap} rebinds={['conn']}>
                    <Task
                      name="digest"
                      cron="0 3 * * *"
                      timezone="Europe/Rome"
                      schema={{}}
                      handler={trap}
                    />
                    <Group prefix="/hooks" timeout={500} bodyLimit={10} config={{ key: SECRET }}>
                      <Post path="/" rawBody bodyLimit={20} handler={trap} />
                    </Group>
                  </Interceptor>
                </Provider>
              </Provider>
            </Middleware>
          </RateLimiter>
        </Queue>
      </Providers>
      <Task name="plain" handler={trap} />
      <Routes dir={path.resolve(routes)} />
    </DB>
  </Server>
);

let app: Survey;
beforeAll(async () => {
  app = await survey(shop);
  expect(app.faults).toEqual([]);
});

/** The lines of a report, with single spaces and without the files. */
const linesOf = (text: string) =>
  stripVTControlCharacters(text)
    .split('\n')
    .map((line) =>
      line
        .replace(/\S+\.(?:tsx:\d+|js)/g, '')
        .replace(/ +/g, ' ')
        .trim(),
    );

it('lists tasks with their schedules, queues and guards', () => {
  expect(linesOf(routeTable(app.plan))).toEqual(
    expect.arrayContaining([
      'digest 0 3 * * * (Europe/Rome) mail Middleware(tenancy) > Interceptor(tx)',
      'plain - - -',
      'DELETE /notes Middleware(requireAdmin)',
      'GET /notes UNGUARDED',
    ]),
  );
  expect(routeData(app.plan)).toMatchObject({
    tasks: [
      { name: 'digest', cron: '0 3 * * *', timezone: 'Europe/Rome', queue: 'mail' },
      { name: 'plain', cron: null, timezone: null, queue: null, guards: [] },
    ],
  });
});

it('explains a task, without the tags that only HTTP meets', () => {
  const lines = linesOf(explainTask(app, 'digest'));
  expect(lines.filter((line) => /^\d/.test(line))).toEqual([
    '1 Queue(mail) keeps its jobs in memory, 4 at a time, 3 attempts',
    '2 Middleware(tenancy) may halt, adds tenant',
    '3 Provider(conn) awaits conn',
    '4 Interceptor(tx) wraps the rest, rebinds conn, makes afresh orders',
    '5 Validation checks input',
    '6 Handler gives the result',
  ]);
  expect(lines).toContain('Every run also has input, task, container, signal.');
  expect(() => explainTask(app, 'digets')).toThrow('Did you mean "digest"?');
});

it("explains how a route's providers are made, and which tag set each option", async () => {
  expect(linesOf(await explainRequest(app, 'POST', '/hooks'))).toEqual(
    expect.arrayContaining([
      'users singleton, onReady, onStop needs Repo, db (lazy)',
      'Repo singleton, private needs db (property db)',
      'orders request, made afresh beneath Interceptor(tx) needs conn',
      expect.stringMatching(/^Every request also has .*signal, rawBody\.$/),
      'bodyLimit 20 bytes Post(/)',
      'timeout 500 ms Group(/hooks)',
      'config.key Group(/hooks)',
    ]),
  );
});

it("explains a method's own config for that method alone", async () => {
  expect(await explainRequest(app, 'DELETE', '/notes')).toMatch(/DELETE_CONFIG.*\n.*requireAdmin/);
  expect(await explainRequest(app, 'GET', '/notes')).not.toMatch(/DELETE_CONFIG|requireAdmin/);
});

it('draws all of that, and no value', async () => {
  const text = mermaidGraph(app).replace(/#(\d+);/g, (_all, code) => String.fromCodePoint(code));
  for (const part of [
    '<br>exports users"',
    '"Repo<br>singleton, private"',
    '-.->|"db (lazy)"|',
    '"Provider(conn)<br>per tenant, at most 100, idle 10m"',
    '-.->|"tenant (its key)"|',
    '<br>rebinds conn, makes afresh orders"',
    '[/"Task(digest)<br>cron 0 3 * * * (Europe/Rome), queue mail"/]',
    '<br>bodyLimit 10 bytes, timeout 500 ms, config.key"',
    '["DELETE_CONFIG"]',
  ]) {
    expect(text).toContain(part);
  }
  const explanation = await explainRequest(app, 'POST', '/hooks');
  expect(text + renderPage(app, 'shop') + explanation).not.toContain(SECRET);
});

it('shows what comes from the settings, and neither checks nor prints them', async () => {
  const check = jest.fn(() => false);
  const pick = jest.fn();
  const app = await survey(
    <Server>
      <Env schema={z.object({ KEY: z.string().refine(check) })} source={{ KEY: SECRET }}>
        <Redis url={injected('env', pick)}>
          <Cors origin={injected('env', pick)}>
            <RateLimiter max={injected('env', pick)} key={injected('env', pick)}>
              <Post path="/" handler={({ env }) => env.KEY} />
            </RateLimiter>
          </Cors>
          <Queue name="mail" concurrency={injected('env', pick)}>
            <Task name="send" handler={trap} />
          </Queue>
        </Redis>
      </Env>
    </Server>,
  );
  expect([app.faults, propWarnings(app)]).toEqual([[], []]);
  const explained = `${await explainRequest(app, 'POST', '/')}\n${explainTask(app, 'send')}`;
  expect(linesOf(explained)).toEqual(
    expect.arrayContaining([
      '1 Cors adds CORS headers, origin from env',
      '2 Body is read and parsed',
      '3 RateLimiter may answer 429, key from env, max from env',
      'env singleton, settings checked at start-up',
      expect.stringMatching(/^redis singleton needs .*env$/),
      '1 Queue(mail) keeps its jobs in memory, 3 attempts, concurrency from env',
    ]),
  );
  const drawn = mermaidGraph(app);
  expect(drawn).toContain('["Cors<br>origin from env"]');
  expect(drawn.match(/-.->\|"env"\| n1$/gm)).toHaveLength(4);
  expect(explained + drawn + renderPage(app, 'app') + routeTable(app.plan)).not.toContain(SECRET);
  expect([check.mock.calls, pick.mock.calls]).toEqual([[], []]);
});
