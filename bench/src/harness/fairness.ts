// The checks that make two servers comparable. They run before any figure is kept.
import { once } from 'node:events';
import { request, type IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { LOOPBACK } from './machine.js';
import type { Call } from '../work/calls.js';

export async function send(port: number, { method, path, headers, body }: Call) {
  const signal = AbortSignal.timeout(30_000);
  const outgoing = request({ host: LOOPBACK, port, method, path, headers, signal }).end(body);
  const [response] = (await once(outgoing, 'response')) as [IncomingMessage];
  const lines = Object.entries(response.headers)
    .filter(([name]) => name !== 'date')
    .map(([name, value]) => `${name}: ${value}`);
  return { status: response.statusCode, head: lines.sort().join('\n'), body: await text(response) };
}

/** Each server must give the expected body, the same headers but for the date, and the refusal. */
export async function checkAnswers(
  servers: { name: string; port: number }[],
  call: Call,
): Promise<void> {
  let first: { name: string; head: string } | undefined;
  for (const { name, port } of servers) {
    const { status, head, body } = await send(port, call);
    if (status !== 200 || body !== call.expected) {
      throw new Error(`${name} answered ${status} ${body}, not 200 ${call.expected}`);
    }
    first ??= { name, head };
    if (head !== first.head) {
      throw new Error(`The headers differ.\n${first.name}:\n${first.head}\n${name}:\n${head}`);
    }
    if (!call.refused) continue;
    const refusal = await send(port, { ...call, ...call.refused.change });
    if (refusal.status !== call.refused.status) {
      throw new Error(`${name} gave a bad request ${refusal.status}, not ${call.refused.status}.`);
    }
  }
}
