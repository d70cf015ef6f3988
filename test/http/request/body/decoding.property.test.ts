import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { echoApp } from '../../../validation/echo-app';

const FORM = 'application/x-www-form-urlencoded';
const settings = { seed: 20260401, numRuns: 300, timeout: 10_000 };

const encoders = {
  utf8: (text) => Buffer.from(text),
  markedUtf8: (text) => Buffer.from(`\ufeff${text}`),
  markedUtf16le: (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  markedUtf16be: (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
};
const compressors = {
  identity: (bytes) => bytes,
  gzip: gzipSync,
  deflate: deflateSync,
  br: brotliCompressSync,
};
const encoder = fc.constantFrom(...Object.keys(encoders));
const compression = fc.constantFrom(...Object.keys(compressors));

const fragments = fc.constantFrom(
  ...'{}[]",:\\%&=+ \n\0é😀\ufeff',
  ...['"__proto__"', '"constructor"', '"prototype"', '\\u00', '%FF', '%C3', 'null', '1e999'],
);
const text = fc.oneof(fc.json(), fc.string({ unit: fragments, maxLength: 30 }));
const bytes = fc.oneof(
  fc.uint8Array().map((array) => Buffer.from(array)),
  fc.tuple(text, encoder).map(([source, name]) => encoders[name](source)),
);
const charset = fc.oneof(
  fc.constantFrom('utf-8', 'utf-16', 'utf-32', 'latin1', 'ascii', 'gb18030', 'iso-2022-jp'),
  fc.constantFrom('iso-2022-kr', 'x-user-defined', '""', '" "', '__proto__'),
  fc.string(),
);
const mediaType = fc.constantFrom('application/json', 'a/b+json', FORM, 'text/plain', 'image/png');
const contentType = fc.oneof(
  { weight: 4, arbitrary: mediaType },
  { weight: 4, arbitrary: fc.tuple(mediaType, charset).map((parts) => parts.join('; charset=')) },
  { weight: 1, arbitrary: fc.string() },
);
const request = fc.record({
  bytes,
  contentType,
  compression,
  declared: fc.option(fc.oneof(compression, fc.string()), { freq: 2 }),
  cut: fc.constantFrom(0, 0, 0, 1, 5),
});

test('no body gives a 500 or a hang', async () => {
  const app = await echoApp(undefined, { maxJsonDepth: 4, bodyLimit: 400 });
  const statuses = new Set();
  await fc.assert(
    fc.asyncProperty(request, fc.boolean(), async (sent, isCompressed) => {
      const whole = isCompressed ? compressors[sent.compression](sent.bytes) : sent.bytes;
      const headers = isCompressed ? { 'content-encoding': sent.declared ?? sent.compression } : {};
      const payload = whole.subarray(0, whole.length - sent.cut);
      const { status, error } = await app.post(payload, sent.contentType, headers);
      statuses.add(status);
      expect([200, 400, 413, 415]).toContain(status);
      expect(typeof error).toBe(status === 200 ? 'undefined' : 'string');
    }),
    { ...settings, numRuns: 1500 },
  );
  expect([...statuses]).toEqual(expect.arrayContaining([200, 400, 415]));
});

test('JSON reads the same in every Unicode encoding and compression', async () => {
  const app = await echoApp();
  const json = fc.json({ stringUnit: 'binary' }).filter((source) => !source.includes('proto'));
  await fc.assert(
    fc.asyncProperty(json, encoder, compression, async (source, name, encoding) => {
      const payload = compressors[encoding](encoders[name](source));
      const { body } = await app.post(payload, 'application/json', {
        'content-encoding': encoding,
      });
      expect(JSON.stringify(body)).toBe(source);
    }),
    settings,
  );
});

test('a form gives back the fields that URLSearchParams wrote', async () => {
  const app = await echoApp();
  const unicode = fc.string({ unit: 'binary' });
  const fields = fc.dictionary(unicode, unicode, { minKeys: 1, noNullPrototype: true });
  await fc.assert(
    fc.asyncProperty(fields, encoder, async (sent, name) => {
      const { body } = await app.form(encoders[name](String(new URLSearchParams(sent))));
      expect(body).toEqual(sent);
    }),
    settings,
  );
});
