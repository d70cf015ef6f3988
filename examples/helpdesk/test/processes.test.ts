import { cpSync, rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, it } from '@jest/globals';
import { attempt, freePort, run, start } from '../../../test/support/commands.js';
import { describeWithRedis, startRedis } from '../../../test/support/redis.js';
import { checkout, temporaryFolder, unpackInto } from '../../../test/support/tarball.js';
import { atEnd, Client, emptyFolder, SECRET, startDesk } from './desk.js';

const SLOW = 180_000;
const node = process.execPath;
const UNSET = { SECRET: undefined, REDIS_URL: undefined, WORK: undefined, TRACES: undefined };
let cwd: string;

// What `npm run helpdesk` builds, in a folder of its own: other tests rebuild the real dist.
beforeAll(async () => {
  cwd = temporaryFolder();
  await unpackInto(cwd);
  symlinkSync(path.join(checkout, 'node_modules'), path.join(cwd, 'node_modules'), 'junction');
  for (const part of ['src', 'public', 'tsconfig.json']) {
    cpSync(path.join(__dirname, '..', part), path.join(cwd, 'helpdesk', part), { recursive: true });
  }
  await run(node, [require.resolve('typescript/bin/tsc'), '--noCheck', '-p', 'helpdesk'], { cwd });
}, SLOW);

afterAll(() => rmSync(cwd, { recursive: true }));

function launch(script: string, settings: NodeJS.ProcessEnv) {
  const env = { ...UNSET, PORT: '0', HOST: '127.0.0.1', ...settings };
  const child = start(node, [`helpdesk/dist/${script}.js`], { cwd, env });
  atEnd(() => child.stop());
  return child;
}

/** Does what the demo's message says, and gives the line that the mail left in the log. */
async function followDemo(settings: NodeJS.ProcessEnv) {
  const demo = launch('demo', { DATA_DIR: emptyFolder(), ...settings });
  const [, base, email, password] = await demo.waitFor(/(\S+\/t\/acme) +(agent@\S+) +(\S+)\n/);
  const [, url, signature, body] = await demo.waitFor(/curl (\S+) .*X-Signature: (\w+)' -d '(.*)'/);
  const next = await (await new Client(base).signIn({ email, password })).watch();

  const headers = { 'content-type': 'application/json', 'x-signature': signature };
  expect((await fetch(url, { method: 'POST', headers, body })).status).toBe(202);
  expect(await next()).toBe('opened: The printer is on fire');
  const [[mail], [request]] = [
    await demo.waitFor(/.*Mail sent.*/),
    await demo.waitFor(/.*request completed.*/),
  ];
  return { isSameProcess: JSON.parse(mail).pid === JSON.parse(request).pid };
}

it(
  'passes check --strict, with no settings',
  async () => {
    const args = ['dist/cli/main.js', 'check', '--strict', 'helpdesk/src/app.tsx'];
    expect((await run(node, args, { cwd, env: UNSET })).stdout).toContain('No faults');
  },
  SLOW,
);

it(
  'runs the demo in one process, with nothing else installed',
  async () => {
    expect(await followDemo({})).toEqual({ isSameProcess: true });
  },
  SLOW,
);

it.each([
  ['main', 'SECRET'],
  ['demo', 'In production, run main.js'],
])(
  'makes up no secret for %s.js in production',
  async (script, message) => {
    const env = { ...UNSET, NODE_ENV: 'production', TENANTS: 'acme' };
    const { code, output } = await attempt(node, [`helpdesk/dist/${script}.js`], { cwd, env });
    expect([code, output]).toEqual([1, expect.stringContaining(message)]);
  },
  SLOW,
);

describeWithRedis('with REDIS_URL', () => {
  async function emptyRedis() {
    const redis = await startRedis();
    atEnd(() => redis.stop());
    return redis;
  }

  it(
    'runs the demo as a web process and a worker',
    async () => {
      expect(await followDemo({ REDIS_URL: (await emptyRedis()).url })).toEqual({
        isSameProcess: false,
      });
    },
    SLOW,
  );

  it(
    "keeps jobs until a worker starts, whose updates reach their own tenant's browsers",
    async () => {
      const env = {
        SECRET,
        TENANTS: 'acme,globex',
        DATA_DIR: emptyFolder(),
        REDIS_URL: (await emptyRedis()).url,
      };
      const port = await freePort();
      const web = launch('main', { ...env, WORK: 'false', PORT: String(port) });
      await web.waitFor(/listening/i);
      const signIn = async (tenant: string) => {
        const user = { tenant, email: 'agent@example.com', role: 'agent' };
        const args = [
          'dist/cli/main.js',
          'run',
          'set-user',
          'helpdesk/src/app.tsx',
          '--input',
          JSON.stringify(user),
        ];
        const password = JSON.parse((await run(node, args, { cwd, env })).stdout);
        return new Client(`http://127.0.0.1:${port}/t/${tenant}`).signIn({ ...user, password });
      };
      const [acme, globex] = await Promise.all([signIn('acme'), signIn('globex')]);
      const [atAcme, atGlobex] = [await acme.watch(), await globex.watch()];
      await acme.mail('acme', { subject: 'Of acme' });
      await globex.mail('globex', { subject: 'Of globex' });
      expect(await acme.get('/tickets')).toEqual([]);

      const worker = launch('worker', env);
      expect([await atAcme(), await atGlobex()]).toEqual(['opened: Of acme', 'opened: Of globex']);
      await worker.waitFor(/"tenant":"globex".*Mail sent/);
      const ended = await Promise.all([web.stop(), worker.stop()]);
      expect(ended.map(({ code }) => code)).toEqual([0, 0]);
      expect(ended[0].output).not.toContain('Mail sent');
    },
    SLOW,
  );

  it('still takes tickets while Redis is away, and is not ready', async () => {
    const redis = await emptyRedis();
    const { app, signIn } = await startDesk({ REDIS_URL: redis.url });
    const customer = await signIn('acme', 'customer');
    await redis.stop();
    expect(await customer.status('POST', '/tickets', { subject: 'Help' })).toBe(201);
    expect((await app.inject('/health/ready')).statusCode).toBe(503);
  });
});
