import { Readable, Transform } from 'node:stream';
import { text } from 'node:stream/consumers';
import fastifyStatic from '@fastify/static';
import view from '@fastify/view';
import ejs from 'ejs';
import Fastify from 'fastify';
import { captureReplyMethods } from '../../src/integrations/seam';
import { onMiss, withoutSlashTwins } from '../../src/integrations/static/static-internals';
import { borrowHook, quietOnceDestroyed } from '../../src/integrations/throttle/throttle-internals';
import { loadPartReader } from '../../src/integrations/uploads/multipart-internals';
import { folderOf } from './static/folder';

// A failure here means that a plugin has changed something that its integration relies on.

test('@fastify/view gives replies a viewAsync that needs only locals and a request', async () => {
  const app = Fastify();
  const methods = captureReplyMethods<(...args: unknown[]) => unknown>(app);
  await app.register(view, { engine: { ejs } });
  expect(await methods.viewAsync.call({ locals: { a: 1 } }, { raw: '<%= a %>' })).toBe('1');
  expect(app.view).toHaveProperty('clearCache');
});

test('@fastify/static gives replies a sendFile, which calls callNotFound for a miss', async () => {
  const app = Fastify();
  const methods = captureReplyMethods<(file: string) => unknown>(app);
  await app.register(fastifyStatic, { root: folderOf({}), serve: false });
  expect(Object.keys(methods).sort()).toEqual(['download', 'sendFile']);
  app.get('/', (_request, reply) => {
    onMiss(reply, () => void reply.send('missed'));
    methods.sendFile.call(reply, 'none.txt');
  });
  const response = await fetch(await app.listen({ host: '127.0.0.1', port: 0 }));
  expect(await response.text().finally(() => app.close())).toBe('missed');
});

test('@fastify/static adds its routes through route()', async () => {
  const start = async (prepare) => {
    const app = prepare(Fastify({ routerOptions: { ignoreTrailingSlash: true } }));
    const root = folderOf({ 'docs/index.html': '' });
    await app.register(fastifyStatic, { root, wildcard: false, redirect: true });
    return app.hasRoute({ method: 'GET', url: '/docs/index.html' });
  };
  await expect(start((app) => app)).rejects.toThrow(/already declared/);
  expect(await start(withoutSlashTwins)).toBe(true);
});

test('@fastify/throttle adds one onSend hook from onRoute, which gives a Transform', async () => {
  const hook = await borrowHook(Fastify(), { bytesPerSecond: 100, stringPayloads: true });
  const stream = await hook(undefined, undefined, 'abc');
  expect(stream).toBeInstanceOf(Transform);
  expect(await text(quietOnceDestroyed(stream as Transform))).toBe('abc');
});

test('@fastify/multipart can be set up on a stand-in, and gives fields as streams', async () => {
  const form = '--b\r\nContent-Disposition: form-data; name="a"\r\n\r\nhi\r\n--b--\r\n';
  const headers = { 'content-type': 'multipart/form-data; boundary=b' };
  const body = Object.assign(Readable.from([Buffer.from(form)]), { headers });
  const parts = [];
  for await (const { fieldname, file } of loadPartReader()(body, 5, Fastify().log)) {
    parts.push([fieldname, await text(file)]);
  }
  expect(parts).toEqual([['a', 'hi']]);
});
