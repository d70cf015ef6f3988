import { expect, it, jest } from '@jest/globals';
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import { Announcer } from '../src/tickets/announcer.js';
import type { Tickets } from '../src/tickets/tickets.js';
import { atEnd, startDesk } from './desk.js';

it('opens a ticket, shows it live, and mails its author from the queue', async () => {
  const { app, mails, signIn } = await startDesk();
  const customer = await signIn('acme', 'customer');
  const next = await customer.watch();

  const ticket = await customer.open('Help');
  expect(ticket).toEqual({
    id: 1,
    author: 'customer@example.com',
    subject: 'Help',
    status: 'open',
    attachments: [],
  });
  expect(await customer.get('/tickets')).toEqual([ticket]);
  expect(await next()).toBe('opened: Help');

  expect(mails).toEqual([]);
  await app.drain();
  expect(mails).toEqual([
    { tenant: 'acme', to: 'customer@example.com', subject: 'We have your ticket #1: Help' },
  ]);
});

it('takes one line of text as a subject', async () => {
  const customer = await (await startDesk()).signIn('acme', 'customer');
  const open = (subject: string) => customer.status('POST', '/tickets', { subject });
  expect(await open('x'.repeat(200))).toBe(201);
  for (const subject of [' ', 'x'.repeat(201), 'Hi\r\nBcc: all', 'a\0b']) {
    expect(await open(subject)).toBe(400);
  }
});

it.each([
  ['customer', [200, 403, 403]],
  ['agent', [200, 200, 403]],
  ['admin', [200, 200, 204]],
])('answers GET, PATCH and DELETE of each %s with %j', async (role, statuses) => {
  const user = await (await startDesk()).signIn('acme', role);
  await user.open('Help');
  expect([
    await user.status('GET', '/tickets/1'),
    await user.status('PATCH', '/tickets/1', { status: 'closed' }),
    await user.status('DELETE', '/tickets/1'),
  ]).toEqual(statuses);
});

it("keeps a customer out of another's tickets, attachments and events", async () => {
  const { signIn } = await startDesk();
  const [ann, bob] = [
    await signIn('acme', 'customer'),
    await signIn('acme', 'customer', 'bob@example.com'),
  ];
  const next = await bob.watch();
  await ann.open('Of Ann');
  await ann.attach(1, 'private.txt', 'private');

  expect(await bob.get('/tickets')).toEqual([]);
  await bob.open('Of Bob');
  expect(await next()).toBe('opened: Of Bob');
  expect((await bob.attach(1, 'mine.txt', 'mine')).status).toBe(404);
  for (const url of ['/tickets/1', '/tickets/1/attachments/1', '/tickets/2/attachments/1']) {
    expect(await bob.status('GET', url)).toBe(404);
  }
});

it('gives an attachment back as a download, whatever it says that it is', async () => {
  const customer = await (await startDesk()).signIn('acme', 'customer');
  await customer.open('Help');
  const bytes = Buffer.from('<script>\0\xff', 'latin1');
  expect(await (await customer.attach(1, '../../page.html', bytes)).json()).toMatchObject({
    attachments: [{ id: 1, name: 'page.html' }],
  });

  const response = await customer.send('GET', '/tickets/1/attachments/1');
  expect(Buffer.from(await response.arrayBuffer())).toEqual(bytes);
  expect(Object.fromEntries(response.headers)).toMatchObject({
    'content-type': 'application/octet-stream',
    'content-disposition': 'attachment; filename="page.html"',
    'x-content-type-options': 'nosniff',
  });
  expect((await customer.attach(1, 'empty', '')).status).toBe(200);
  expect(await (await customer.send('GET', '/tickets/1/attachments/2')).text()).toBe('');
  expect((await customer.attach(1, 'full', Buffer.alloc(2_000_000))).status).toBe(200);
  expect((await customer.attach(1, 'over', Buffer.alloc(2_000_001))).status).toBe(413);
});

it('makes one ticket of a signed mail, however often it comes, and none of an unsigned one', async () => {
  const { app, at, signIn } = await startDesk();
  const mail = { id: 'forged', from: 'customer@example.com', subject: 'Forged' };
  expect(await at('acme').status('POST', '/inbox', mail)).toBe(401);
  expect([await at('acme').mail('acme', {}), await at('acme').mail('acme', {})]).toEqual([
    202, 202,
  ]);
  await app.drain();
  expect(await (await signIn('acme', 'agent')).get('/tickets')).toMatchObject([
    { subject: 'By mail' },
  ]);
});

it('saves and announces nothing of a transaction that fails', async () => {
  const failing = jest.spyOn(Announcer.prototype, 'mail').mockImplementationOnce(() => {
    throw new Error('After the insert');
  });
  atEnd(() => failing.mockRestore());
  const customer = await (await startDesk()).signIn('acme', 'customer');
  const next = await customer.watch();

  expect(await customer.status('POST', '/tickets', { subject: 'Lost' })).toBe(500);
  await customer.open('Kept');
  expect(await customer.get('/tickets')).toMatchObject([{ subject: 'Kept' }]);
  expect(await next()).toBe('opened: Kept');
});

it('keeps a ticket whose announcement fails, and still queues its mail', async () => {
  const updates = { publish: () => Promise.reject(new Error('Redis is away')) };
  const { app, signIn } = await startDesk({}, (builder) =>
    builder.overrideProvider('updates').useValue(updates),
  );
  const customer = await signIn('acme', 'customer');
  expect(await customer.status('POST', '/tickets', { subject: 'Help' })).toBe(201);
  expect(app.jobs).toMatchObject([{ name: 'send-mail' }]);
});

it('refuses a write outside a transaction', async () => {
  const { app } = await startDesk();
  const tickets = await app.resolve<Tickets>('tickets', {
    at: 'GET /t/:tenant/tickets',
    props: { tenant: 'acme' },
  });
  expect(() => tickets.open('customer@example.com', 'Help')).toThrow(/readonly/);
});

it('lets concurrent writers take turns', async () => {
  const customer = await (await startDesk()).signIn('acme', 'customer');
  await customer.open('Help');
  const uploads = Array.from({ length: 10 }, (_, n) =>
    customer.attach(1 + (n % 2), `${n}`, 'text'),
  );
  expect((await Promise.all(uploads)).map(({ status }) => status).sort()).toEqual([
    ...Array(5).fill(200),
    ...Array(5).fill(404),
  ]);
  expect(await customer.get('/tickets/1')).toHaveProperty('attachments.length', 5);
});

it('traces a request, and the job that it adds', async () => {
  const spans = new InMemorySpanExporter();
  const sdk = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(spans)] });
  const { app, signIn } = await startDesk({}, (builder) =>
    builder.overrideProvider('tracing').useValue(sdk),
  );
  await (await signIn('acme', 'customer')).open('Help');
  await app.drain();

  const traceOf = (wanted: string) =>
    spans
      .getFinishedSpans()
      .find(({ name }) => name === wanted)
      ?.spanContext().traceId;
  const trace = traceOf('POST /t/:tenant/tickets');
  expect(trace).toMatch(/^\w{32}$/);
  expect([traceOf('Interceptor(transaction)'), traceOf('task send-mail')]).toEqual([trace, trace]);
});

it('answers a health probe', async () => {
  const { app } = await startDesk();
  expect((await app.inject('/health/ready')).json()).toEqual({ status: 'ok' });
});

it('describes itself in OpenAPI', async () => {
  const document = (await (await startDesk()).app.inject('/docs/json')).json();
  const { parameters, requestBody } = document.paths['/t/{tenant}/tickets/{id}/attachments'].post;
  expect(parameters.map(({ name }: { name: string }) => name).sort()).toEqual(['id', 'tenant']);
  expect(Object.keys(requestBody.content)).toEqual(['multipart/form-data']);
});
