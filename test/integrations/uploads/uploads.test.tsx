import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { Readable } from 'node:stream';
import multipart from '@fastify/multipart';
import { IsBoolean, IsInstance, IsInt, IsOptional } from 'class-validator';
import fc from 'fast-check';
import {
  createPlugin,
  Group,
  Interceptor,
  Middleware,
  Post,
  Server,
  start,
  Task,
  type HandlerProps,
  type Next,
  type TagliatelleNode,
} from 'tagliatelle';
import { Swagger } from 'tagliatelle/swagger';
import { Uploads } from 'tagliatelle/uploads';
import * as v from 'valibot';
import { z } from 'zod';
import { parseResponse, portOf, rawClient } from '../../app/raw-client';
import { listen, startApp, startupError, until } from '../../support/apps';
import { validDocument } from '../swagger/valid-document';
import { echo } from './echo';

type App = Awaited<ReturnType<typeof startApp>>;

const TYPE = 'multipart/form-data; boundary=XX';
const part = (disposition: string, content: string, type = '') =>
  `--XX\r\nContent-Disposition: form-data; ${disposition}\r\n${type && `Content-Type: ${type}\r\n`}\r\n${content}\r\n`;
const field = (name: string, text: string) => part(`name="${name}"`, text);
const file = (name: string, text: string, filename = 'a.txt') =>
  part(`name="${name}"; filename="${filename}"`, text, 'text/plain');
const emptyInput = (name: string) =>
  part(`name="${name}"; filename=""`, '', 'application/octet-stream');
const form = (...parts: string[]) => `${parts.join('')}--XX--\r\n`;
const seen = (text: string, name = 'a.txt') => ({ name, type: 'text/plain', text });
const head = (length: number, more = '') =>
  `POST / HTTP/1.1\r\nHost: test\r\n${more}Content-Type: ${TYPE}\r\nContent-Length: ${length}\r\n\r\n`;

async function post(app: App, payload: string | Buffer | Readable, url = '/', more = {}) {
  const headers = { 'content-type': TYPE, ...more };
  const response = await app.inject({ method: 'POST', url, payload, headers });
  return [response.statusCode, response.json()];
}

const route = <Post path="/" handler={echo} />;
const serve = (limits = {}, routes: TagliatelleNode = route, server = {}) =>
  startApp(<Uploads {...limits}>{routes}</Uploads>, server);

let scratch: string;
const onDisk = () => fs.readdirSync(scratch, { recursive: true }) as string[];

beforeAll(() => {
  scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'uploads-'));
  jest.spyOn(os, 'tmpdir').mockReturnValue(scratch);
});
// Whatever a test has sent, and however that ended.
afterEach(() => until(() => fs.readdirSync(scratch).length === 0));
afterAll(() => fs.rmdirSync(scratch));

describe('the body', () => {
  it('has text and files, lists for repeated names, and nothing for an empty input', async () => {
    const parts = [field('é', '雪\r\n'), file('f', '1'), field('é', ''), emptyInput('no')];
    expect(await post(await serve(), form(...parts, file('f', '')))).toEqual([
      200,
      { é: ['雪\r\n', ''], f: [seen('1'), seen('')] },
    ]);
  });

  it.each([
    ['履歴書 résumé ملف 🍝.txt', '履歴書 résumé ملف 🍝.txt'],
    ['a%22b%20.txt', 'a"b%20.txt'],
    ['../../escape.txt', 'escape.txt'],
    ['C:\\docs\\a.txt', 'a.txt'],
    ['..', ''],
  ])('names the file %s as %j, and keeps that out of its path', async (given, name) => {
    const handler = async (props: HandlerProps) => [await echo(props), onDisk()];
    const app = await serve({}, <Post path="/" handler={handler} />);
    const [, [body, paths]] = await post(app, form(file('f', 'x', given)));
    expect(body).toEqual({ f: seen('x', name) });
    expect(paths).toEqual([expect.stringMatching(/^tagliatelle-upload-\w+$/), `${paths[0]}/0`]);
  });

  it('is the same however it is split', async () => {
    const app = await serve();
    const text = fc.string({ unit: fc.constantFrom('\r\n', '-', '--X', '\r', 'é', 'a') });
    const safe = text.filter((value) => !`\r\n${value}`.includes('\r\n--XX'));
    const check = async (a: string, b: string, size: number) => {
      const bytes = Buffer.from(form(field('a', a), file('b', b), field('c', '')));
      const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
        bytes.subarray(at * size, (at + 1) * size),
      );
      const result = await post(app, Readable.from(chunks), '/', {
        'transfer-encoding': 'chunked',
      });
      expect(result).toEqual([200, { a, b: seen(b), c: '' }]);
    };
    const property = fc.asyncProperty(safe, safe, fc.integer({ min: 1, max: 70 }), check);
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it('is a 400 wherever it is cut off', async () => {
    const app = await serve();
    const whole = form(field('a', 'one'), file('b', 'two'));
    for (let length = 1; length < whole.length - 2; length++) {
      const [status, { error }] = await post(app, whole.slice(0, length));
      expect([length, status, error]).toEqual([length, 400, expect.stringMatching(/^Malformed/)]);
    }
    expect(app.logs).toEqual([]);
  });

  it.each([
    ['no boundary', form(), { 'content-type': 'multipart/form-data' }, 400, 'has no boundary'],
    ['another boundary', '--YY--', {}, 400, 'closing boundary'],
    ['bare line feeds', form(field('a', '1')).replaceAll('\r', ''), {}, 400, 'Malformed'],
    ['no disposition', form('--XX\r\nA: b\r\n\r\nlost\r\n'), {}, 400, 'Content-Disposition'],
    ['no blank line', form('--XX\r\nA: b\r\n', field('a', '1')), {}, 400, 'blank line'],
    ['no name', form(part('filename="a"', '1')), {}, 400, 'has no name'],
    ['a name of the prototype', form(field('__proto__', '1')), {}, 400, '__proto__'],
    ['Latin-1', Buffer.from(form(field('a', 'é')), 'latin1'), {}, 400, '"a" is not UTF-8'],
    ['UTF-16', form(field('a', 'h\0i\0')), {}, 400, '"a" is not UTF-8'],
    ['an encoding', form(), { 'content-encoding': 'gzip' }, 415, 'Content-Encoding'],
  ])('is refused with %s', async (_, body, headers, status, message) => {
    expect(await post(await serve(), body, '/', headers)).toEqual([
      status,
      { error: expect.stringContaining(message) },
    ]);
  });

  it('may be empty, or JSON', async () => {
    const app = await serve();
    expect(await post(app, '')).toEqual([200, null]);
    expect(await post(app, form())).toEqual([200, {}]);
    expect(await post(app, '[1]', '/', { 'content-type': 'application/json' })).toEqual([200, [1]]);
  });
});

describe('limits', () => {
  it.each([
    [{ maxFileSize: 3 }, (n: number) => [file('f', 'x'.repeat(n))], 'maxFileSize is 3 bytes'],
    [{ maxFiles: 3 }, (n: number) => [emptyInput('e'), file('f', '').repeat(n)], 'maxFiles is 3'],
    [{ maxFields: 3, maxFiles: 0 }, (n: number) => [field('a', '').repeat(n)], 'maxFields is 3'],
    [{}, (n: number) => [field('a', 'x'.repeat(96 + n))], 'bodyLimit is 100 bytes'],
  ])('%j is met, and then passed', async (limits, parts, message) => {
    const app = await serve(limits, route, { bodyLimit: 100 });
    expect((await post(app, form(...parts(3))))[0]).toBe(200);
    for (const count of [4, 50]) {
      expect(await post(app, form(...parts(count)))).toEqual([
        413,
        { error: expect.stringContaining(message) },
      ]);
    }
  });

  it('bound what is in no part too', async () => {
    const app = await serve({ maxFiles: 0, maxFields: 0 }, route, { bodyLimit: 1 });
    expect((await post(app, `${'x'.repeat(5000)}\r\n${form()}`))[0]).toBe(413);
  });

  it('are those of the nearest tag', async () => {
    const app = await serve({ maxFileSize: 1 }, <Uploads maxFileSize={2}>{route}</Uploads>);
    expect(await post(app, form(file('f', 'xx')))).toEqual([200, { f: seen('xx') }]);
  });

  it('are checked at start-up', async () => {
    const error = await startupError(<Server>{Uploads({ maxFileSize: '1mb' } as never)}</Server>);
    expect(error.message).toContain('a whole number of bytes');
  });
});

describe('schemas', () => {
  class Dto {
    @IsInt() count!: number;
    @IsBoolean() open!: boolean;
    @IsInstance(File, { each: true }) pages!: File[];
    @IsOptional() @IsInstance(File) cover?: File;
  }
  const binary = { type: 'string', format: 'binary' };
  const json = {
    $id: 'book',
    type: 'object',
    required: ['pages'],
    properties: {
      count: { type: 'integer' },
      open: { type: 'boolean' },
      pages: { type: 'array', items: binary },
      cover: binary,
    },
  };
  const kinds = Object.entries({
    Dto,
    json,
    zod: z.object({
      count: z.number(),
      open: z.boolean(),
      pages: z.array(z.file()),
      cover: z.file().optional(),
    }),
    valibot: v.object({
      count: v.number(),
      open: v.boolean(),
      pages: v.array(v.file()),
      cover: v.optional(v.file()),
    }),
  });

  it.each(kinds)('%s converts fields as in a form, and tells files from text', async (_, body) => {
    const app = await serve({}, <Post path="/" schema={{ body }} handler={echo} />);
    const fields = [field('count', '2'), field('open', 'on')];
    for (const name of ['pages', 'pages[]']) {
      expect(await post(app, form(...fields, file(name, '1'), emptyInput('cover')))).toEqual([
        200,
        { count: 2, open: true, pages: [seen('1')] },
      ]);
    }
    expect(await post(app, form(...fields, file('pages', '1'), field('cover', 'x')))).toMatchObject(
      [400, { details: [{ path: 'cover' }] }],
    );
    expect((await post(app, form(...fields, emptyInput('pages'))))[0]).toBe(400);
  });

  it('leaves a binary string a string outside the tag', async () => {
    const app = await startApp([
      <Uploads>
        <Post path="/in" schema={{ body: json }} handler={echo} />
      </Uploads>,
      <Post path="/out" schema={{ body: json }} handler={echo} />,
    ]);
    const send = (url: string) => app.inject({ method: 'POST', url, payload: { pages: ['x'] } });
    expect((await send('/in')).json().details).toMatchObject([{ message: 'must be a file' }]);
    expect((await send('/out')).statusCode).toBe(200);
  });

  it.each(['2.0', '3.0.3', '3.1.0'])('are shown as multipart in OpenAPI %s', async (version) => {
    const app = await serve({}, [
      <Swagger {...(version === '2.0' ? { swagger: {} } : { openapi: { openapi: version } })} />,
      <Post path="/plain" schema={{ body: z.object({ a: z.string() }) }} handler={echo} />,
      kinds.map(([name, body]) => <Post path={`/${name}`} schema={{ body }} handler={echo} />),
    ]);
    const { paths, components } = await validDocument(app);
    expect(JSON.stringify(paths['/plain'])).not.toContain('multipart');
    for (const [name] of kinds) {
      const { consumes, parameters, requestBody } = paths[`/${name}`].post;
      expect(consumes ?? Object.keys(requestBody.content)).toEqual(['multipart/form-data']);
      const schema = requestBody?.content['multipart/form-data'].schema;
      const named = components?.schemas[schema.$ref?.split('/').pop()];
      const cover = schema ? (named ?? schema).properties.cover : parameters.at(-1);
      expect(cover).toMatchObject(schema ? { format: 'binary' } : { in: 'formData', type: 'file' });
    }
  });
});

describe('in the tree', () => {
  it('has no body above it, and has it beneath, also on a second attempt', async () => {
    const bodies: unknown[] = [];
    const note = ({ body }: HandlerProps) => void bodies.push(body?.a);
    const twice = (_props: HandlerProps, next: Next) => next().then(() => next());
    const app = await startApp(
      <Middleware use={note}>
        <Interceptor use={twice}>
          <Uploads>
            <Middleware use={note}>
              <Group prefix="/:id">{route}</Group>
            </Middleware>
          </Uploads>
        </Interceptor>
      </Middleware>,
    );
    const result = await post(app, form(field('a', '1'), file('f', 'x')), '/7');
    expect(result).toEqual([200, { a: '1', f: seen('x') }]);
    expect(bodies).toEqual([undefined, '1', '1']);
  });

  it("leaves other routes, and a user's own @fastify/multipart, as they are", async () => {
    const Own = createPlugin('Own', (app) =>
      app.register(multipart, { attachFieldsToBody: 'keyValues' }),
    );
    const app = await startApp([
      <Post path="/outside" handler={echo} />,
      <Own>
        <Post path="/own" handler={({ body }) => [String(body.f)]} />
        <Uploads>{route}</Uploads>
      </Own>,
      <Uploads>
        <Own>
          <Post path="/beneath" handler={echo} />
        </Own>
      </Uploads>,
    ]);
    const body = form(file('f', 'x'));
    expect((await post(app, body, '/outside'))[0]).toBe(415);
    expect(await post(app, body, '/own')).toEqual([200, ['x']]);
    expect(await post(app, body)).toEqual([200, { f: seen('x') }]);
    expect(await post(app, body, '/beneath')).toEqual([200, { f: seen('x') }]);
  });

  it('lets a task by', async () => {
    const app = await start(
      <Server>
        <Uploads />
        <Task name="one" handler={() => 1} />
      </Server>,
    );
    expect(await app.run('one')).toBe(1);
    await app.close();
  });
});

describe('on a connection', () => {
  const large = form(file('f', 'x'.repeat(16 << 20)));
  const guarded = () =>
    startApp(
      <Middleware use={({ headers }: HandlerProps) => (headers.key ? undefined : false)}>
        <Uploads>{route}</Uploads>
      </Middleware>,
    );

  it('lets a guard refuse before any of the body is sent, and does not delay shutdown', async () => {
    const app = await guarded();
    const client = await rawClient(portOf(await listen(app)));
    client.socket.write(head(1_000_000));
    await until(() => client.received().includes('Forbidden"}'));
    await app.close();
    expect(app.logs).toEqual([]);
  });

  it.each([
    [403, 'Connection: close\r\n'],
    [403, ''],
    [413, 'Key: a\r\nConnection: close\r\n'],
    [413, 'Key: a\r\n'],
  ])('gets %d to a client that sends everything before it reads (%j)', async (status, more) => {
    const client = await rawClient(portOf(await listen(await guarded())));
    client.socket.pause();
    const failure = await new Promise((resolve) =>
      client.socket.write(head(large.length, more) + large, resolve),
    );
    expect(failure ?? undefined).toBeUndefined();
    client.socket.resume();
    await until(() => client.received().endsWith('}'));
    expect(parseResponse(client.received()).status).toBe(status);
    if (more.includes('close')) return void (await client.closed);
    client.get('/next');
    await until(() => client.received().includes('404'));
  });

  it('removes what had arrived when the client leaves', async () => {
    const app = await serve();
    const client = await rawClient(portOf(await listen(app)));
    client.socket.write(head(large.length) + large.slice(0, 100_000));
    await until(() => onDisk().length === 2);
    client.socket.destroy();
    await app.close();
    expect([onDisk(), app.logs]).toEqual([[], []]);
  });

  it("gives up at the route's timeout, and logs only that", async () => {
    const app = await serve({}, <Post path="/" timeout={50} handler={echo} />);
    const client = await rawClient(portOf(await listen(app)));
    client.socket.write(head(large.length) + large.slice(0, 100_000));
    await until(() => client.received().includes('503'));
    client.socket.destroy();
    await app.close();
    expect(app.logs.map(({ msg }) => msg)).toEqual(['Service Unavailable']);
  });

  it('keeps a file for a handler whose client has left', async () => {
    let text: string | undefined;
    const handler = async ({ body, request }: HandlerProps) => {
      client.socket.destroy();
      await until(() => request.socket.destroyed);
      await new Promise((resolve) => setTimeout(resolve, 20));
      text = await body.f.text();
    };
    const client = await rawClient(
      portOf(await listen(await serve({}, <Post path="/" handler={handler} />))),
    );
    const body = form(file('f', 'x'));
    client.socket.write(head(body.length) + body);
    await until(() => text === 'x');
  });

  it('keeps a file until it has been sent back', async () => {
    const app = await serve({}, <Post path="/" handler={({ body }) => body.f} />);
    const body = new FormData();
    body.append('f', new File([Buffer.alloc(5 << 20)], 'a'));
    const response = await fetch(await listen(app), { method: 'POST', body });
    expect((await response.arrayBuffer()).byteLength).toBe(5 << 20);
  });
});
