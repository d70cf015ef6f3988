import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { echoApp } from '../../../validation/echo-app';

const JSON_TYPE = 'application/json';

describe('media types', () => {
  test('plain text arrives as a string, in its declared charset', async () => {
    const app = await echoApp();
    const { body } = await app.post(Buffer.from('Zoë', 'latin1'), 'Text/Plain; charset=latin1');
    expect(body).toBe('Zoë');
  });

  test.each(['application/xml', 'application/jsonp', 'multipart/form-data'])(
    '%s is a 415 that names it',
    async (type) => {
      const app = await echoApp();
      const { status, error } = await app.post('{}', `${type}; note="a+json"`);
      expect(status).toBe(415);
      expect(error).toContain(`media type "${type}"`);
    },
  );

  test('a body with no Content-Type is a 415 that says so', async () => {
    const app = await echoApp();
    const { status, error } = await app.send({ payload: '{}' });
    expect(status).toBe(415);
    expect(error).toContain('no Content-Type');
  });

  test('an empty body is no body, whatever its type', async () => {
    const app = await echoApp();
    expect(await app.post('', 'application/xml')).toMatchObject({ status: 200, body: undefined });
  });

  test('an unknown path is a 404 even when its body is unreadable', async () => {
    const app = await echoApp();
    const request = { url: '/nowhere', payload: '{', headers: { 'content-type': JSON_TYPE } };
    expect((await app.send(request)).status).toBe(404);
  });
});

describe('content encodings', () => {
  test.each([
    ['gzip', gzipSync],
    ['GZIP', gzipSync],
    ['deflate', deflateSync],
    ['deflate', deflateRawSync],
    ['br', brotliCompressSync],
    ['identity', (text) => text],
  ])('%s is undone', async (encoding, compress) => {
    const app = await echoApp();
    const { body } = await app.post(compress('{"a":1}'), JSON_TYPE, {
      'content-encoding': encoding,
    });
    expect(body).toEqual({ a: 1 });
  });

  test.each(['compress', 'gzip, gzip', 'constructor'])(
    '%s is a 415 that names it',
    async (name) => {
      const app = await echoApp();
      const { status, error } = await app.post('{}', JSON_TYPE, { 'content-encoding': name });
      expect(status).toBe(415);
      expect(error).toContain(`content encoding "${name}"`);
    },
  );

  test('a cut-off stream is a 400', async () => {
    const app = await echoApp();
    const cut = gzipSync('{"a":1}').subarray(0, -6);
    const { status, error } = await app.post(cut, JSON_TYPE, { 'content-encoding': 'gzip' });
    expect(status).toBe(400);
    expect(error).toContain('not valid gzip');
  });
});

describe('the body size limit', () => {
  const jsonOfSize = (size) => `"${'x'.repeat(size - 2)}"`;

  test('is 1 MiB by default', async () => {
    const app = await echoApp();
    expect((await app.post(jsonOfSize(2 ** 20))).status).toBe(200);
    const { status, error } = await app.post(jsonOfSize(2 ** 20 + 1));
    expect(status).toBe(413);
    expect(error).toContain('too large');
  });

  test.each([JSON_TYPE, 'text/plain', 'application/x-www-form-urlencoded'])(
    'is adjustable for %s',
    async (type) => {
      const app = await echoApp(undefined, { bodyLimit: 100 });
      expect((await app.post(jsonOfSize(100), type)).status).toBe(200);
      expect((await app.post(jsonOfSize(101), type)).status).toBe(413);
    },
  );

  test.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['br', brotliCompressSync],
  ])('also holds once %s is undone', async (encoding, compress) => {
    const app = await echoApp(undefined, { bodyLimit: 100 });
    const post = (size) =>
      app.post(compress(jsonOfSize(size)), JSON_TYPE, { 'content-encoding': encoding });
    expect((await post(100)).status).toBe(200);
    expect((await post(101)).status).toBe(413);
  });
});
