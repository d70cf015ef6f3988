import { IsBoolean, IsInt, IsOptional, IsString, Max } from 'class-validator';
import { inspect as show } from 'node:util';
import { DB, Env, Get, Provider, Server, start, Task } from 'tagliatelle';
import { createTestApp } from 'tagliatelle/testing';
import * as v from 'valibot';
import { z } from 'zod';
import { inspect } from '../../src/app/inspect';
import { startApp, startupError } from '../support/apps';

class Settings {
  @IsInt() @Max(65535) PORT: number;
  @IsBoolean() VERBOSE: boolean;
  @IsOptional() @IsInt() POOL: number = 4;
  @IsString() SECRET: string;
}

const KINDS = {
  dto: Settings,
  zod: z.object({
    PORT: z.number().int().max(65535),
    VERBOSE: z.boolean(),
    POOL: z.number().default(4),
    SECRET: z.string(),
  }),
  valibot: v.object({
    PORT: v.pipe(v.number(), v.maxValue(65535)),
    VERBOSE: v.boolean(),
    POOL: v.optional(v.number(), 4),
    SECRET: v.string(),
  }),
  'JSON Schema': {
    type: 'object',
    additionalProperties: false,
    required: ['PORT', 'VERBOSE', 'SECRET'],
    properties: {
      PORT: { type: 'integer', maximum: 65535 },
      VERBOSE: { type: 'boolean' },
      POOL: { type: 'integer', default: 4 },
      SECRET: { type: 'string' },
    },
  },
};

const refusal = (schema, source) =>
  startupError(
    <Server>
      <Env schema={schema} source={source} />
    </Server>,
  );

describe.each(Object.entries(KINDS))('with %s', (_kind, schema) => {
  it('converts text, fills in defaults, and leaves its source alone', async () => {
    const source = Object.freeze({
      PORT: '65535',
      VERBOSE: '1',
      POOL: '',
      SECRET: '007',
      OTHER: 'x',
    });
    const app = await startApp(
      <Env schema={schema} source={source}>
        <Get path="/" handler={({ env }) => env} />
      </Env>,
    );
    expect((await app.inject('/')).json()).toEqual({
      PORT: 65535,
      VERBOSE: true,
      POOL: 4,
      SECRET: '007',
    });
  });

  it('lists every fault, and no value', async () => {
    const error = await refusal(schema, { PORT: '65536', VERBOSE: 'hunter2', SECRET: undefined });
    expect(error.code).toBe('TAG_INVALID_ENV');
    for (const line of [
      /PORT: .*65535/,
      /VERBOSE: .*(boolean|true)/,
      /SECRET: it is not set/,
      /at Server > Env/,
    ])
      expect(error.message).toMatch(line);
    expect(show(error)).not.toMatch(/65536|hunter2/);
  });
});

it('lists more faults than a response would', async () => {
  const names = Array.from({ length: 50 }, (_, index) => `V${index}`);
  const { message } = await refusal(
    z.object(Object.fromEntries(names.map((n) => [n, z.string()]))),
    {},
  );
  expect(names.filter((name) => !message.includes(`${name}:`))).toEqual([]);
});

const quoting = (make) =>
  z.object({ KEY: z.string().superRefine((it, c) => c.addIssue(make(it))) });

it.each([
  ['a message that quotes it', quoting((value) => `${value} is wrong`)],
  ['a message that quotes a piece in another case', quoting((it) => it.toUpperCase().slice(3, 15))],
  ['a message that quotes an item', quoting((value) => `no such host: ${value.split(',')[1]}`)],
  [
    'a check of the whole',
    z.object({ KEY: z.string() }).superRefine((it, c) => c.addIssue(it.KEY)),
  ],
  ['a transform that throws', z.object({ KEY: z.string().transform((it) => JSON.parse(it)) })],
  ['a URL that is none', z.object({ KEY: z.string().transform((it) => new URL(it)) })],
  ['valibot', v.object({ KEY: v.pipe(v.string(), v.toUpperCase(), v.url()) })],
])('keeps a value out of %s', async (_name, schema) => {
  const error = await refusal(schema, { KEY: 'hunter2hunter2hunter2,qq7' });
  expect(error.code).toBe('TAG_INVALID_ENV');
  expect(show(error, { depth: 9, showHidden: true })).not.toMatch(/hunter|ter2|qq7/i);
});

it('reads process.env when the app starts, under any name, for providers and tasks', async () => {
  const tree = (
    <Env name="settings" schema={z.object({ TAGLIATELLE_TEST_SIZE: z.number() })}>
      <Provider name="size" inject={['settings']} useFactory={(it) => it.TAGLIATELLE_TEST_SIZE}>
        <Task name="size" handler={({ size }) => size} />
      </Provider>
    </Env>
  );
  process.env.TAGLIATELLE_TEST_SIZE = '12';
  const app = await start(tree).finally(() => delete process.env.TAGLIATELLE_TEST_SIZE);
  expect(await app.run('size')).toBe(12);
  await app.close();
});

it('is checked before a provider that does not need it opens anything', async () => {
  const provider = jest.fn();
  const error = await startupError(
    <Server>
      <DB provider={() => provider()} />
      <Env schema={Settings} source={{}} />
    </Server>,
  );
  expect([error.code, provider.mock.calls]).toEqual(['TAG_INVALID_ENV', []]);
});

it('is not run by the checks, nor when a test overrides it', async () => {
  const tree = (
    <Server>
      <Env schema={Settings} source={{}} />
      <Get path="/" handler={({ env }) => env} />
    </Server>
  );
  expect((await inspect(tree)).faults).toEqual([]);
  const app = await createTestApp(tree).overrideProvider('env').useValue({ PORT: 1 }).compile();
  expect((await app.inject('/')).json()).toEqual({ PORT: 1 });
  await app.close();
});

it('refuses a bad schema, and a source that is text without quoting it', async () => {
  expect((await refusal({ type: 'nonsense' }, {})).code).toBe('TAG_INVALID_SCHEMA');
  const { message } = await refusal(Settings, 'SECRET=hunter2');
  expect(message).toMatch(/"source" of <Env> is not an object/);
  expect(message).not.toMatch(/hunter2/);
});

it('says that a setting is empty, where that counts as missing', async () => {
  const { message } = await startupError(
    <Server>
      <Env schema={z.object({ PORT: z.number() })} source={{ PORT: '' }} />
      <Get path="/" handler={() => 'ok'} />
    </Server>,
  );
  expect(message).toContain('PORT: it is empty');
});
