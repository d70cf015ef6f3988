import fs from 'node:fs';
import path from 'node:path';
import { checkout } from '../support/folders';
import { compile, tsconfig, withTools } from './compilers';
import { useWorkspace } from './workspace';

const projectWith = useWorkspace();

const EXACTLY = fs.readFileSync(
  path.join(checkout, 'test/types/fixtures/generated/exactly.ts'),
  'utf8',
);

const PARTS = `import { Augment, HttpError } from 'tagliatelle';
import type { FastifyReply } from 'fastify';
import type { Props } from './+types/parts.js';
import { exactly } from './exactly.js';

export const refusing = ({ headers, reply }: Props<'refusing'>) =>
  headers.authorization ? { user: 'ada' } : reply.code(401).send();
export const stated = async ({ reply }: Props<'stated'>): Promise<{ role: string } | FastifyReply> =>
  reply.sent ? reply : { role: 'admin' };
export const either = ({ headers }: Props<'either'>) =>
  headers.cookie ? { theme: 'dark' } : <Augment other={1} />;

export function beneath({ user, role, theme }: Props<'beneath'>) {
  exactly<string>()(user);
  exactly<string>()(role);
  exactly<string | undefined>()(theme);
}
export const text = ({ body }: Props<'text'>) => exactly<string>()(body.data);
export const file = ({ body }: Props<'file'>) => exactly<File>()(body.data).size;
export const job = ({ input }: Props<'job'>) => exactly<string>()(input.data);

export async function sends({ reply, query }: Props<'sends'>) {
  if (query.new) return reply.code(201).send({ id: String(1) });
  return { ok: true };
}
export const sendsAside = ({ reply }: Props<'sendsAside'>) => void reply.send({ ok: true });
export const marks = ({ reply }: Props<'marks'>) => (reply.header('a', 'b'), { send: 1 });

export const fails = ({ query }: Props<'fails'>) =>
  query.id ? { name: 'a', message: 'b' } : new HttpError(404);

export class Box<Item> {
  item?: Item;
}
export const live = { live: true };
export const fake = { fake: true };
export function values({ promise, box, mailer }: Props<'values'>) {
  exactly<Promise<number>>()(promise);
  exactly<Box<string>>()(box);
  exactly<{ live: boolean } | { fake: boolean }>()(mailer);
}

export async function load(): Promise<any> {}
export function read() {
  return JSON.parse('1');
}
export const typed = (): number => JSON.parse('1');`;

const APP = `import { Events, Get, Middleware, Post, Provider, Server, Task } from 'tagliatelle';
import { Uploads } from 'tagliatelle/uploads';
import * as parts from './parts.js';

const body = { type: 'object', required: ['data'], properties: { data: { type: 'string', format: 'binary' } } };
const Loose = ({ value, children }: any) => <Provider name="loose" useValue={value}>{children}</Provider>;
const Generic = <T,>({ value, size, children }: { value: T; size: number; children: any }) => (
  <Provider name="size" useValue={size}><Provider name="generic" useValue={value}>{children}</Provider></Provider>
);
async function* ticks() {}
const mailer = process.env.LIVE ? parts.live : parts.fake;

export default () => (
  <Server>
    <Provider name="loaded" useFactory={parts.load}><Provider name="read" useFactory={parts.read}>
    <Provider name="typed" useFactory={parts.typed}><Provider name="cast" useFactory={() => 1 as any}>
    <Provider name="parsed" useValue={JSON.parse('1')}><Loose value={1}><Generic value={1} size={1}>
      <Middleware use={parts.refusing}><Middleware use={parts.stated}><Middleware use={parts.either}>
        <Get path="/beneath" handler={parts.beneath} />
      </Middleware></Middleware></Middleware>
    </Generic></Loose></Provider></Provider></Provider></Provider></Provider>
    <Post path="/text" schema={{ body }} handler={parts.text} />
    <Uploads><Post path="/file" schema={{ body }} handler={parts.file} /></Uploads>
    <Task name="job" schema={body} handler={parts.job} />
    <Get path="/sends" handler={parts.sends} />
    <Get path="/fails" handler={parts.fails} />
    <Provider name="promise" useValue={Promise.resolve(1)}><Provider name="box" useClass={parts.Box<string>}>
      <Provider name="mailer" useValue={mailer}><Get path="/values" handler={parts.values} /></Provider>
    </Provider></Provider>
    <Get path="/aside" handler={parts.sendsAside} />
    <Get path="/marks" handler={parts.marks} />
    <Get path="/events" handler={() => <Events source={ticks()} />} />
  </Server>
);`;

let project: ReturnType<typeof projectWith>;
let notes: string;
let client: string;

beforeAll(async () => {
  project = projectWith({
    'tsconfig.json': tsconfig({ noEmit: true }),
    'src/exactly.ts': EXACTLY,
    'src/parts.tsx': PARTS,
    'src/app.tsx': APP,
  });
  await withTools(project, ['fastify']);
  notes = (await project.cli('client', '--out', 'api.d.ts')).output;
  client = fs.readFileSync(path.join(project.dir, 'api.d.ts'), 'utf8');
}, 300_000);

const operationAt = (url: string) => client.split(`"${url}": `)[1]?.split('\n  };')[0];

it('types what layers, values and schemas give as it is at run time', async () => {
  expect(await compile(project, '7')).toBe('');
});

it('names the providers whose source shows that they have no type', () => {
  const names = [...notes.matchAll(/No type was found for "(\w+)"/g)].map(([, name]) => name);
  expect([...new Set(names)].sort()).toEqual('cast generic loaded loose parsed read'.split(' '));
});

it.each([
  ['/text', '"application/json": { data: string }'],
  ['/file', '"multipart/form-data": { data: Blob }'],
  ['/sends', '"2XX": { content: { "application/json": unknown } }'],
  ['/aside', '"2XX": { content: { "application/json": unknown } }'],
  ['/fails', '200: { content: { "application/json": { message: string; name: string } } }'],
  ['/marks', '200: { content: { "application/json": { send: number } } }'],
  ['/events', '200: { content: { "text/event-stream": string } }'],
])('gives the client of %s %s', (url, type) => {
  expect(operationAt(url)).toContain(type);
});
