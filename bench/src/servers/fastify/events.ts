import { Readable } from 'node:stream';
import Fastify from 'fastify';
import { ticks } from '../../work/ticks.js';

async function* frames() {
  for await (const { event, id, data } of ticks()) {
    yield `event: ${event}\nid: ${id}\ndata: ${JSON.stringify(data)}\n\n`;
  }
}

const headers = {
  'content-type': 'text/event-stream; charset=utf-8',
  'cache-control': 'no-cache, no-transform',
  'x-accel-buffering': 'no',
};

void Fastify()
  .get('/ticks', (_request, reply) => reply.headers(headers).send(Readable.from(frames())))
  .listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
