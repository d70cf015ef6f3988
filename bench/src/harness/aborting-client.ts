import { connect } from 'node:net';
import { LOOPBACK } from './machine.js';
import type { Call } from '../work/calls.js';

/** Each connection completes all but the last of this many requests, and aborts that one. */
export const PER_CONNECTION = 10;
const CONCURRENCY = 32;

function converse(port: number, call: Call, ending: 'close' | 'reset'): Promise<void> {
  const headers = Object.entries(call.headers).map(([name, value]) => `${name}: ${value}\r\n`);
  const head = `${call.method} ${call.path} HTTP/1.1\r\nhost: ${LOOPBACK}\r\n${headers.join('')}`;
  return new Promise((resolve, reject) => {
    const socket = connect({ host: LOOPBACK, port, noDelay: true, timeout: 30_000 });
    let sent = 0;
    let received = '';
    const fail = (what: string) => {
      reject(new Error(`The server ${what}. It had sent:\n${received}`));
      socket.destroy();
    };
    const sendNext = () => {
      received = '';
      socket.write(++sent < PER_CONNECTION ? `${head}\r\n` : `${head}x-abort: 1\r\n\r\n`);
    };
    socket.setEncoding('latin1').on('data', (chunk: string) => {
      received += chunk;
      if (!received.includes('\r\n\r\n')) return;
      const last = sent === PER_CONNECTION;
      if (!received.startsWith(last ? 'HTTP/1.1 102' : 'HTTP/1.1 200')) {
        fail('gave the wrong status');
      } else if (last) {
        if (ending === 'reset') socket.resetAndDestroy();
        else socket.destroy();
        resolve();
      } else if (received.endsWith(call.expected)) {
        sendNext();
      }
    });
    socket.on('connect', sendNext).on('error', reject);
    socket.on('timeout', () => fail('did not give the expected response in time'));
    socket.on('end', () => fail('closed a connection'));
  });
}

/** Sends `PER_CONNECTION` requests on each of so many connections, or fails when time runs out. */
export async function loadWithAborts(port: number, call: Call, connections: number): Promise<void> {
  const seconds = 60 + connections / 100;
  const deadline = Date.now() + seconds * 1000;
  let opened = 0;
  const worker = async () => {
    try {
      while (opened < connections) {
        if (Date.now() > deadline) throw new Error(`The load did not end within ${seconds} s.`);
        // An orderly close keeps its port for a minute, so most aborts are resets.
        await converse(port, call, ++opened % 10 === 0 ? 'close' : 'reset');
      }
    } finally {
      // One worker's failure stops the others.
      opened = connections;
    }
  };
  await Promise.all(Array.from({ length: CONCURRENCY }, worker));
}
