import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import os from 'node:os';
import { fileURLToPath } from 'node:url';

/** One core for the servers and another for the load, or neither when pinning is impossible. */
export interface Cores {
  server?: number;
  load?: number;
}

export function findCores(): Cores {
  const { status, stdout } = spawnSync('taskset', ['-cp', String(process.pid)], {
    encoding: 'utf8',
  });
  if (status !== 0) return {};
  const ranges = stdout.slice(stdout.lastIndexOf(':') + 1).match(/\d+/g) ?? [];
  // The two ends of the list are rarely threads of one physical core.
  const [load, server] = [Number(ranges[0]), Number(ranges.at(-1))];
  return ranges.length > 1 ? { server, load } : {};
}

export const LOOPBACK = '127.0.0.1';

export const isInstalled = (program: string): boolean => !spawnSync(program, ['--version']).error;

export const CHECKOUT = fileURLToPath(new URL('../../../', import.meta.url));

function versionIn(folder: string): string {
  return JSON.parse(readFileSync(`${CHECKOUT}${folder}/package.json`, 'utf8')).version;
}

export function describeMachine(): string[] {
  const peer = (name: string) => versionIn(`bench/node_modules/${name}`);
  const memory = Math.round(os.totalmem() / 2 ** 30);
  return [
    `Hardware: ${os.cpus()[0]?.model.trim()}, ${os.availableParallelism()} logical cores, ` +
      `${memory} GB, ${os.type()} ${os.arch()}.`,
    `Software: Node ${process.versions.node}, Fastify ${peer('fastify')}, ` +
      `NestJS ${peer('@nestjs/core')} (whose adapter brings its own Fastify, ` +
      `${peer('@nestjs/platform-fastify/node_modules/fastify')}), ` +
      `BullMQ ${peer('bullmq')}, zod ${peer('zod')}, ` +
      `@fastify/awilix ${peer('@fastify/awilix')} with awilix ${peer('awilix')}.`,
  ];
}
