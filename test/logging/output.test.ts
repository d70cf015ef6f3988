import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { useFixtures } from '../app/fixture-project';

const start = useFixtures(path.join(__dirname, 'fixtures'));

async function entries(...args: string[]) {
  const { stdout } = await start(process.execPath, ['noisy.cjs', ...args]).finished;
  return stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line) as { msg: string });
}

it('writes one line of JSON for each entry to a pipe', async () => {
  const messages = (await entries('--logger')).map(({ msg }) => msg.split(' ')[0]);
  expect(messages).toEqual(['just', 'message', 'fields', 'borrowed', 'odd', 'failure', 'request']);
});

it('writes only warnings and errors when there is no Logger', async () => {
  const lines = await entries();
  const messages = lines.map(({ msg }) => msg.split(' ')[0]);
  expect(messages).toEqual(['message', 'fields', 'borrowed', 'odd', 'failure']);
  expect(lines.at(-1)).toMatchObject({ reqId: 'req-1', err: { stack: expect.any(String) } });
});

it('leaves require() able to follow links once it has looked at a pipe', async () => {
  const file = (await start(process.execPath, ['linked.cjs']).finished).stdout.trim();
  expect(file).toBe(fs.realpathSync(file));
});

// Other systems' `script` takes other arguments.
const hasScript = /util-linux/.test(String(spawnSync('script', ['--version']).stdout));

(hasScript ? it : it.skip)(
  "is readable on a terminal, and a client's text forges nothing",
  async () => {
    const command = `"${process.execPath}" noisy.cjs --logger`;
    const { stdout } = await start('script', ['-qec', command, '/dev/null']).finished;
    const lines = stdout.split('\r\n');

    expect(lines[0]).toMatch(
      /^\[\d\d:\d\d:\d\d\.\d{3}\] INFO: just so you know \{"reqId":"req-1"\}$/,
    );
    expect(stdout).toMatch(/\n +at speak .*noisy\.cjs/);
    expect(lines.filter((line) => /^\S/.test(line))).toHaveLength(7);
    expect(lines.filter((line) => /^\s*\[00:00:00.000\] INFO: forged/.test(line))).toEqual([]);
    expect(lines.join('')).not.toMatch(/[\p{Cc}\u2028\u202e]/u);
  },
);
