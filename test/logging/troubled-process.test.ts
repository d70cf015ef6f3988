import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { useFixtures } from '../app/fixture-project';
import { temporaryFolder } from '../support/tarball';

const start = useFixtures(path.join(__dirname, 'fixtures'));
const NOTICE = /tagliatelle: log lines for .* are being dropped: .*/g;
const MEGABYTE = 1024 * 1024;

jest.setTimeout(60_000);

let folder: string;
let pipe: string;
let reader: number | undefined;

beforeEach(() => {
  folder = temporaryFolder();
  pipe = path.join(folder, 'pipe');
  execFileSync('mkfifo', [pipe]);
  reader = fs.openSync(pipe, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
});
afterEach(() => {
  closeReader();
  fs.rmSync(folder, { recursive: true });
});

function closeReader(): void {
  if (reader !== undefined) fs.closeSync(reader);
  reader = undefined;
}

/** Runs a line of shell, in which `$SERVER` is the fixture and `$PIPE` a pipe that nobody reads. */
async function serve(line: string) {
  const env = { SERVER: `${process.execPath} --expose-gc troubled.cjs`, PIPE: pipe };
  const server = start('sh', ['-c', `exec 3>&2; ${line}`], env);
  const [, pid, url] = await server.waitFor(/(\d+) is at (\S+)\n/);
  return {
    finished: server.finished,
    waitFor: server.waitFor,
    get: async (target: string) => (await fetch(`${url}${target}`)).text(),
    stop: () => (process.kill(Number(pid), 'SIGTERM'), server.finished),
  };
}

// These need /dev/full, and the options of util-linux's `script`.
const isLinux = process.platform === 'linux' && spawnSync('script', ['--version']).status === 0;

(isLinux ? describe : describe.skip)(
  'a server keeps serving, says so once, and exits, with',
  () => {
    const KILLED = null;

    it.each<[string, string, number | null]>([
      ['standard output on a full disk', 'stdout >/dev/full', 0],
      ["Fastify's logger on a full disk", 'options.logger >/dev/full', 0],
      ['a transport on a full disk', 'transport /dev/full', 0],
      ["the user's transport on a full disk", '"own transport" /dev/full', 0],
      ["pino's destination on a full disk", 'destination /dev/full', 0],
      ["pino's destination in a missing folder", 'destination missing/log', 0],
      ['a worker that throws', '"worker throws"', 0],
      ['a worker that exits', '"worker exits"', 0],
      ['a pipe that nobody reads', 'stdout >"$PIPE"', 0],
      ['a loggerInstance on that pipe', 'loggerInstance >"$PIPE"', 0],
      ['a synchronous destination on that pipe', '"sync stdout" >"$PIPE"', 0],
      ["pino-pretty's stream on that pipe", 'pretty >"$PIPE"', 0],
      ['a transport on that pipe', 'transport >"$PIPE"', 1],
      ['a file stream that is stuck in that pipe', '"file stream" "$PIPE"', KILLED],
    ])('%s', async (_trouble, rest, exitCode) => {
      const server = await serve(`exec $SERVER ${rest}`);

      for (const query of ['', '&fatal=1', ''])
        expect(await server.get(`/?lines=50${query}`)).toBe('served');
      const { code, output } = await server.stop();

      expect([code, output.match(NOTICE)?.length]).toEqual([exitCode, 1]);
    });

    it.each(['process.stdout', 'transport'])('%s on a pipe that closes', async (kind) => {
      const server = await serve(`exec $SERVER ${kind} >"$PIPE"`);

      closeReader();
      for (let round = 0; round < 3; round++) expect(await server.get('/?lines=5')).toBe('served');
      const { code, output } = await server.stop();

      expect([code, output.match(NOTICE)?.length]).toEqual([0, 1]);
    });

    it('both outputs on an unread pipe, which a child process has made blocking', async () => {
      const server = await serve('exec $SERVER stdout >"$PIPE" 2>&1');

      await server.get('/spawn');
      expect(await server.get('/?lines=2000')).toBe('served');

      expect((await server.stop()).code).toBe(0);
    });

    it('a terminal that has stopped', async () => {
      const line = `script -qec '$SERVER stdout 2>&3; echo "ended with $?" >&3' /dev/null >"$PIPE"`;
      const server = await serve(line);

      for (let round = 0; round < 3; round++) expect(await server.get('/?lines=50')).toBe('served');
      void server.stop();

      const [output] = await server.waitFor(/[^]*ended with 0/);
      expect(output?.match(NOTICE)).toHaveLength(1);
    });

    it.each(['stdout >"$PIPE"', '"worker stalls"', 'destination /dev/full'])(
      'no more than a bounded backlog for %s',
      async (rest) => {
        const server = await serve(`exec $SERVER ${rest}`);
        const used = async (): Promise<number> => {
          const { heapUsed, external } = JSON.parse(await server.get('/memory'));
          return (heapUsed + external) / MEGABYTE;
        };
        const before = await used();

        for (let round = 0; round < 8; round++) await server.get('/?lines=1000');

        expect((await used()) - before).toBeLessThan(45);
        expect((await server.stop()).output.match(NOTICE)).toHaveLength(1);
      },
    );
  },
);

describe('a healthy destination', () => {
  const numbers = (stdout: string): number[] =>
    stdout
      .trim()
      .split('\n')
      .flatMap((line) => JSON.parse(line).line ?? []);

  it('gets every line of a burst, in order, before a signal ends the process', async () => {
    const server = await serve('exec $SERVER stdout');

    await server.get('/?lines=200');
    const { code, stdout, output } = await server.stop();

    expect([code, output.match(NOTICE)]).toEqual([0, null]);
    expect(numbers(stdout)).toEqual([...Array(200).keys()]);
  });

  it('gets the last lines before a crash', async () => {
    const server = await serve('exec $SERVER stdout');

    await server.get('/?lines=300&crash=1').catch(() => undefined);
    const { code, stdout } = await server.finished;

    expect([code, numbers(stdout).length]).toEqual([1, 300]);
  });
});
