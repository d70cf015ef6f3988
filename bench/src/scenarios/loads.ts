import { closeSync, createReadStream, mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkAnswers } from '../harness/fairness.js';
import { LOOPBACK, type Cores } from '../harness/machine.js';
import { freePort, Subject, type Script } from '../harness/subject.js';
import { runWrk } from '../harness/wrk.js';
import type { Call } from '../work/calls.js';

export interface Effort {
  count: number;
  cpu: number;
}

export interface Side extends AsyncDisposable {
  subject: Subject;
  ready(): Promise<void>;
  run(seconds: number): Promise<Effort>;
}

/** A way to keep a script busy, and to count what it does. */
export interface Load {
  needs: string[];
  open(script: Script, cores: Cores, nodeFlags?: string[]): Promise<Side>;
  check?(sides: Side[]): Promise<void>;
}

function serving(subject: Subject, call: Call, cores: Cores): Side {
  return {
    subject,
    ready: () => subject.listening(),
    async run(seconds) {
      const before = subject.cpuSeconds();
      const count = await runWrk(subject.port, call, seconds, cores.load);
      return { count, cpu: subject.cpuSeconds() - before };
    },
    [Symbol.asyncDispose]: () => subject[Symbol.asyncDispose](),
  };
}

export const requests = (call: Call): Load => ({
  needs: ['wrk'],
  open: async (script, cores, nodeFlags) =>
    serving(await Subject.run(script, { core: cores.server, nodeFlags }), call, cores),
  check: (sides) =>
    checkAnswers(
      sides.map(({ subject }) => subject),
      call,
    ),
});

async function checkLog(file: string, name: string, answered: number): Promise<void> {
  let logged = 0;
  for await (const line of createInterface(createReadStream(file))) {
    if (line.includes('"request completed"')) logged++;
  }
  if (logged < answered) throw new Error(`${name} logged ${logged} of ${answered} requests.`);
}

/** Requests to a server whose standard output is a file, which must gain a line for each. */
export const loggedRequests = (call: Call): Load => ({
  ...requests(call),
  async open(script, cores, nodeFlags) {
    const folder = mkdtempSync(join(tmpdir(), 'tagliatelle-bench-'));
    const file = join(folder, 'log');
    const stdout = openSync(file, 'a');
    const side = serving(
      await Subject.run(script, { core: cores.server, nodeFlags, stdout }),
      call,
      cores,
    );
    closeSync(stdout);
    let answered = 0;
    return {
      ...side,
      async run(seconds) {
        const before = side.subject.cpuSeconds();
        const { count } = await side.run(seconds);
        answered += count;
        // Lines that are still buffered are part of the cost.
        for (let seen = before; seen !== side.subject.cpuSeconds(); await sleep(100)) {
          seen = side.subject.cpuSeconds();
        }
        return { count, cpu: side.subject.cpuSeconds() - before };
      },
      async [Symbol.asyncDispose]() {
        await side[Symbol.asyncDispose]();
        await checkLog(file, side.subject.name, answered).finally(() =>
          rmSync(folder, { recursive: true }),
        );
      },
    };
  },
});

/** A script that keeps itself busy and prints its count. The time of its `store` counts too. */
function counting(subject: Subject, store?: Subject): Side {
  let count = 0;
  createInterface(subject.stdout).on('line', (line) => {
    if (/^\d+$/.test(line)) count = Number(line);
    else console.error(line);
  });
  const afterNextBatch = async (): Promise<Effort> => {
    const last = count;
    await subject.until('finish a batch', () => count > last);
    return { count, cpu: subject.cpuSeconds() + (store?.cpuSeconds() ?? 0) };
  };
  return {
    subject,
    ready: async () => void (await afterNextBatch()),
    async run(seconds) {
      const before = await afterNextBatch();
      await sleep(seconds * 1000);
      const after = await afterNextBatch();
      return { count: after.count - before.count, cpu: after.cpu - before.cpu };
    },
    async [Symbol.asyncDispose]() {
      await subject[Symbol.asyncDispose]();
      await store?.[Symbol.asyncDispose]();
    },
  };
}

export const tasks: Load = {
  needs: [],
  open: async (script, cores, nodeFlags) =>
    counting(await Subject.run(script, { core: cores.server, nodeFlags, stdout: 'pipe' })),
};

export const jobs: Load = {
  needs: ['redis-server'],
  async open(script, cores, nodeFlags) {
    const port = await freePort();
    const command = ['redis-server', '--bind', LOOPBACK, '--port', String(port), '--save', ''];
    const redis = new Subject('redis-server', port, command, { core: cores.load });
    await redis.listening();
    const env = { REDIS_URL: `redis://${LOOPBACK}:${port}` };
    return counting(
      await Subject.run(script, { core: cores.server, nodeFlags, env, stdout: 'pipe' }),
      redis,
    );
  },
};
