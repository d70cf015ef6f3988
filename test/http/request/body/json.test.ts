import { echoApp } from '../../../validation/echo-app';

const value = { name: 'Zoë', price: '5 €' };
const text = JSON.stringify(value);
const utf16le = (source) => Buffer.from(source, 'utf16le');
const utf16be = (source) => utf16le(source).swap16();
const bytes = (source) => Buffer.from(source, 'latin1');

describe('a JSON body', () => {
  test.each([
    ['UTF-8 with a byte-order mark', Buffer.from(`\ufeff${text}`), 'application/json'],
    ['UTF-16LE with a byte-order mark', utf16le(`\ufeff${text}\r\n`), 'application/json'],
    ['UTF-16BE with a byte-order mark', utf16be(`\ufeff${text}`), 'application/json'],
    ['marked UTF-16 that claims UTF-8', utf16le(`\ufeff${text}`), 'application/json;charset=utf-8'],
    ['declared UTF-16, little-endian', utf16le(text), 'application/json; charset=utf-16'],
    ['declared UTF-16, big-endian', utf16be(text), 'application/json; charset=UTF-16'],
    ['windows-1252', bytes(text.replace('€', '\x80')), 'application/json; charset=windows-1252'],
    [
      'ISO-8859-15',
      bytes(text.replace('€', '\xa4')),
      'application/json; v=1; Charset="ISO-8859-15"',
    ],
    ['a charset spelt utf8', text, 'application/json; charset=UTF8'],
    ['an upper-case media type', text, 'APPLICATION/JSON; CHARSET=UTF-8'],
    ['a +json type', text, 'application/merge-patch+json'],
    ['a +json type with parameters', text, 'Application/Vnd.Api+JSON; charset=utf-8'],
    ['text/json', text, 'text/json'],
  ])('reads the same in %s', async (_name, payload, type) => {
    const app = await echoApp();
    expect((await app.post(payload, type)).body).toEqual(value);
  });

  test('is read in a multi-byte legacy charset', async () => {
    const app = await echoApp();
    const { body } = await app.post(
      bytes('["\x93\xfa\x96\x7b"]'),
      'application/json; charset=shift_jis',
    );
    expect(body).toEqual(['日本']);
  });

  test('keeps a replacement character that the client really sent', async () => {
    const app = await echoApp();
    expect((await app.json(['\ufffd'])).body).toEqual(['\ufffd']);
  });

  test.each([
    ['nothing', ''],
    ['only a byte-order mark', Buffer.from('\ufeff')],
    ['only the line break that a shell adds', '\r\n'],
    ['only a line break in UTF-16', utf16le('\ufeff\r\n')],
  ])('is no body when it holds %s', async (_name, payload) => {
    const app = await echoApp();
    expect(await app.post(payload)).toMatchObject({ status: 200, body: undefined });
  });

  test.each([
    ['{"a":1,}', 'position 7 (line 1, column 8)'],
    ['{\n  "a": oops\n}', 'position 9 (line 2, column 8)'],
    ["{'a':1}", 'position 1 (line 1, column 2)'],
    ['[1,]', 'position 3 (line 1, column 4)'],
    ['{"a":', 'position 5 (line 1, column 6)'],
    ['{} {}', 'position 3 (line 1, column 4)'],
    ['undefined', 'position 0 (line 1, column 1)'],
    ['[x, " at position 99"]', 'position 1 (line 1, column 2)'],
  ])('that is malformed gets the position: %j', async (payload, place) => {
    const app = await echoApp();
    const { status, error } = await app.post(payload);
    expect(status).toBe(400);
    expect(error).toContain(`Malformed JSON at ${place}`);
  });

  test('that is malformed is not quoted back', async () => {
    const app = await echoApp();
    const { status, error } = await app.post('{"password":hunter2}');
    expect(status).toBe(400);
    expect(error).not.toContain('hunter2');
  });

  test('in unmarked UTF-16 gets a hint', async () => {
    const app = await echoApp();
    const { status, error } = await app.post(utf16le('{"a":1}'));
    expect(status).toBe(400);
    expect(error).toContain('looks like UTF-16');
  });

  test.each([
    ['UTF-8', bytes('["Zo\xeb"]'), 'application/json'],
    ['UTF-8', bytes('\xef\xbb\xbf["\xc3"]'), 'application/json'],
    ['US-ASCII', Buffer.from('["ë"]'), 'application/json; charset=us-ascii'],
    ['WINDOWS-1252', bytes('["\x81"]'), 'application/json; charset=windows-1252'],
    ['SHIFT_JIS', bytes('["\x93"]'), 'application/json; charset=shift_jis'],
    ['UTF-16LE', utf16le('\ufeff["\ud800"]'), 'application/json'],
    ['UTF-16LE', utf16le('\ufeff[1] ').subarray(0, -1), 'application/json'],
  ])('with bytes that are not valid %s is refused, not garbled', async (charset, payload, type) => {
    const app = await echoApp();
    const { status, error } = await app.post(payload, type);
    expect(status).toBe(400);
    expect(error).toContain(`not valid ${charset}`);
  });

  test('in an unknown charset is a 415 that names it', async () => {
    const app = await echoApp();
    const { status, error } = await app.post(text, 'application/json; charset=klingon');
    expect(status).toBe(415);
    expect(error).toContain('charset "klingon"');
  });
});

describe('the JSON depth limit', () => {
  const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);

  test('is 128 by default', async () => {
    const app = await echoApp();
    expect((await app.post(nested(128))).status).toBe(200);
    const { status, error } = await app.post(nested(129));
    expect(status).toBe(400);
    expect(error).toContain('depth limit is 128');
  });

  test('is adjustable, and counts objects and arrays alike', async () => {
    const app = await echoApp(undefined, { maxJsonDepth: 2 });
    expect((await app.json({ a: [1], b: [2], c: {} })).status).toBe(200);
    expect((await app.json({ a: [{}] })).error).toContain('depth limit is 2');
  });

  test('ignores brackets in strings', async () => {
    const app = await echoApp(undefined, { maxJsonDepth: 2 });
    expect((await app.json(['\\', '[[["[[[{{{'])).status).toBe(200);
    expect((await app.json([']]]\\', [[]]])).status).toBe(400);
  });

  test('refuses before a recursive schema can overflow the stack', async () => {
    const list = { type: 'array', items: { $ref: '#/definitions/list' } };
    const app = await echoApp({ body: { ...list, definitions: { list } } });
    expect((await app.post(nested(400_000))).error).toContain('depth limit');
  });
});

describe('prototype keys in JSON', () => {
  test.each([
    '{"__proto__":{"polluted":true}}',
    '{"a":[{"__proto__":{"polluted":true}}]}',
    '{"\\u005f_pr\\u006Fto__":{"polluted":true}}',
    '{"constructor":{"prototype":{"polluted":true}}}',
    '{"constr\\u0075ctor":{"prototype":{"polluted":true}}}',
  ])('are refused: %s', async (payload) => {
    const app = await echoApp();
    for (const sent of [payload, utf16le(`\ufeff${payload}`)]) {
      const { status, error } = await app.post(sent);
      expect(status).toBe(400);
      expect(error).toContain('forbidden key');
    }
  });

  test.each([{ constructor: 'Ferrari' }, { constructor: null }, { note: '__proto__' }])(
    'do not include the harmless %j',
    async (harmless) => {
      const app = await echoApp();
      expect(JSON.stringify((await app.json(harmless)).body)).toBe(JSON.stringify(harmless));
    },
  );

  test("are dropped instead under Fastify's onProtoPoisoning: remove", async () => {
    const app = await echoApp(undefined, { options: { onProtoPoisoning: 'remove' } });
    const { body } = await app.post('{"a":1,"__proto__":{"polluted":true}}');
    expect(Object.keys(body)).toEqual(['a']);
  });
});
