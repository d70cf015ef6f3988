import { echoApp } from '../../../validation/echo-app';

const FORM = 'application/x-www-form-urlencoded';

describe('a form post', () => {
  test.each([
    ['as a browser sends it', 'name=Zo%C3%AB+B&tag=a&tag=b', FORM],
    ['with unescaped UTF-8', 'name=Zoë B&tag=a&tag=b', FORM],
    ['with a final line break', 'name=Zo%c3%ab%20B&tag=a&tag=b\r\n', FORM],
    ['with blank lines after it', 'name=Zo%c3%ab%20B&tag=a&tag=b \n  \n', FORM],
    ['with a byte-order mark', '\ufeffname=Zo%C3%AB+B&tag=a&tag=b', FORM],
    ['in UTF-16', Buffer.from('\ufeffname=Zoë+B&tag=a&tag=b', 'utf16le'), FORM],
    ['in a legacy charset', 'name=Zo%EB+B&tag=a&tag=b', `${FORM}; charset=ISO-8859-1`],
    ['with an upper-case media type', 'name=Zo%C3%AB+B&&tag=a&tag=b&', FORM.toUpperCase()],
  ])('reads the same %s', async (_name, payload, type) => {
    const app = await echoApp();
    expect((await app.post(payload, type)).body).toEqual({ name: 'Zoë B', tag: ['a', 'b'] });
  });

  test('keeps empty values, stray percent signs and escaped separators', async () => {
    const app = await echoApp();
    const { body } = await app.form('a&b=&c=100%&d=x=y%26%2B&e=1%0D%0A ');
    expect(body).toEqual({ a: '', b: '', c: '100%', d: 'x=y&+', e: '1\r\n ' });
  });

  test('with escapes that are not valid UTF-8 is refused, not garbled', async () => {
    const app = await echoApp();
    const { status, error } = await app.form('name=Zo%EB');
    expect(status).toBe(400);
    expect(error).toContain('not valid UTF-8');
  });

  test('in unmarked UTF-16 is refused, not garbled', async () => {
    const app = await echoApp();
    const { status, error } = await app.form(Buffer.from('name=Ann', 'utf16le'));
    expect(status).toBe(400);
    expect(error).toContain('looks like UTF-16');
  });

  test("that is really JSON, as from curl's -d, says which type to send", async () => {
    const app = await echoApp();
    const { status, error } = await app.form('{"name":"Ann"}');
    expect(status).toBe(415);
    expect(error).toContain('application/json');
  });

  test.each(['__proto__=x', '__proto__=x&__proto__=y', '%5F_proto__=x'])(
    'may not have a field named __proto__: %s',
    async (payload) => {
      const app = await echoApp();
      const { status, error } = await app.form(payload);
      expect(status).toBe(400);
      expect(error).toContain('__proto__');
    },
  );

  test('treats paths to a prototype as plain names', async () => {
    const app = await echoApp();
    const names = ['__proto__[polluted]', 'constructor.prototype.polluted', 'constructor'];
    const { body } = await app.form(names.map((name) => `${name}=1`).join('&'));
    expect(Object.entries(body)).toEqual(names.map((name) => [name, '1']));
    expect(body.polluted).toBeUndefined();
  });
});
