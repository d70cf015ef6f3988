import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { LOOPBACK } from './machine.js';
import type { Call } from '../work/calls.js';
import { launch } from './processes.js';

const SCRIPT = fileURLToPath(new URL('../../wrk.lua', import.meta.url));
export const CONNECTIONS = 32;

/** Loads a local server, and gives the number of responses. A status of 400 or more is an error. */
export async function runWrk(
  port: number,
  call: Call,
  seconds: number,
  core: number | undefined,
): Promise<number> {
  const url = `http://${LOOPBACK}:${port}${call.path}`;
  const args = [
    ...['-t1', `-c${CONNECTIONS}`, `-d${seconds}s`, '--timeout', '30s', '-s', SCRIPT],
    ...Object.entries(call.headers).flatMap(([name, value]) => ['-H', `${name}: ${value}`]),
    ...[url, '--', call.method],
    ...(call.body === undefined ? [] : [call.body]),
  ];
  const wrk = launch('wrk', args, {
    core,
    stdio: ['ignore', 'pipe', 2],
    timeout: (seconds + 30) * 1000,
    killSignal: 'SIGKILL',
  });
  const [output, [code]] = await Promise.all([text(wrk.stdout!), once(wrk, 'exit')]);
  const summary = /^\{.*\}$/m.exec(output)?.[0];
  if (code !== 0 || !summary) throw new Error(`wrk failed on ${url}:\n${output}`);
  const { requests, failed } = JSON.parse(summary) as { requests: number; failed: number };
  if (failed > 0 || requests === 0) {
    throw new Error(`${url} gave ${requests} responses, with ${failed} failures.`);
  }
  return requests;
}
