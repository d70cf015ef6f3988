// The entry of every measured process. Both sides of a comparison are timed by this same code.
import { createRequire } from 'node:module';
import type { AddressInfo } from 'node:net';
import { sep } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import { fakeAnswer } from '../work/fake-database.js';
import { LOOPBACK, now, type Answer, type Commands, type Span } from './protocol.js';

interface ServerModule {
  build(variant?: string): FastifyInstance | Promise<FastifyInstance>;
  runTest(): Promise<string>;
  counts?: Record<string, number>;
}

async function timed<T>(work: () => Promise<T>): Promise<[T, Span]> {
  const from = now();
  const result = await work();
  return [result, { from, to: now() }];
}

const load = (module: string) => timed<ServerModule>(() => import(`../servers/${module}.js`));

let served: ServerModule | undefined;

const commands: Commands = {
  async serve({ module, variant }) {
    const [server, imports] = await load(module);
    served = server;
    const [port, start] = await timed(async () => {
      const app = await server.build(variant);
      await app.listen({ host: LOOPBACK, port: 0 });
      return (app.server.address() as AddressInfo).port;
    });
    return { port, imports, start };
  },

  async test({ module, times }) {
    const [{ runTest }, imports] = await load(module);
    const runs: Span[] = [];
    while (runs.length < times) {
      const [body, span] = await timed(runTest);
      if (body !== fakeAnswer) throw new Error(`${module} answered ${body}, not ${fakeAnswer}`);
      runs.push(span);
    }
    return { imports, runs };
  },

  cpuSeconds() {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1e6;
  },

  async heapUsed() {
    if (!globalThis.gc) throw new Error('Measuring the heap needs --expose-gc.');
    // The pauses let closed sockets and finalizers release what they hold.
    for (let pass = 0; pass < 3; pass++) {
      await setTimeout(100);
      globalThis.gc();
    }
    return process.memoryUsage().heapUsed;
  },

  counts: () => served?.counts ?? {},

  copiesOf(name) {
    const folder = `${sep}node_modules${sep}${name}${sep}`;
    const files = Object.keys(createRequire(import.meta.url).cache);
    const copies = files
      .filter((file) => file.includes(folder))
      .map((file) => file.slice(0, file.lastIndexOf(folder) + folder.length));
    return [...new Set(copies)];
  },
};

process.on('message', async ([name, argument]: [keyof Commands, never]) => {
  let answer: Answer;
  try {
    answer = { value: await commands[name](argument) };
  } catch (error) {
    answer = { error: (error as Error).stack ?? String(error) };
  }
  process.send?.(answer);
});

// The channel closes however the harness ends, so this process cannot outlive it.
process.on('disconnect', () => process.exit());
