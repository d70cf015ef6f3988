import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterEach } from '@jest/globals';
import { createTestApp } from 'tagliatelle/testing';
import { Passwords } from '../src/accounts/passwords.js';
import App from '../src/app.js';
import { Settings } from '../src/settings.js';
import { sign, webhookKey } from '../src/signature.js';

export const SECRET = 'a secret that only these tests use';

const cleanups: Array<() => unknown> = [];
export const atEnd = (cleanup: () => unknown) => void cleanups.push(cleanup);
afterEach(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
}, 60_000);

export function emptyFolder() {
  const folder = mkdtempSync(path.join(tmpdir(), 'helpdesk-'));
  atEnd(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** scrypt is slow on purpose. An override reaches a module's private provider too. */
export const quickPasswords = {
  hash: async (password: string) => password,
  matches: async (password: string, hash?: string) => password === hash,
};

type Builder = ReturnType<typeof createTestApp>;

/** The real tree on a loopback port, with an empty data folder, and its mail kept in a list. */
export async function startDesk(settings: object = {}, override = (builder: Builder) => builder) {
  const env = Settings.parse({
    SECRET,
    TENANTS: 'acme,globex',
    DATA_DIR: emptyFolder(),
    ...settings,
  });
  const mails: object[] = [];
  const app = await override(
    createTestApp(<App />)
      .overrideProvider('env')
      .useValue(env)
      .overrideProvider(Passwords)
      .useValue(quickPasswords)
      .overrideProvider('mailer')
      .useValue({ send: async (mail: object) => void mails.push(mail) }),
  ).compile();
  atEnd(() => app.close());
  const origin = await app.listen();

  const addUser = async (tenant: string, role: string, email = `${role}@example.com`) => ({
    email,
    password: String(await app.run('set-user', { tenant, email, role })),
  });
  const at = (tenant: string, cookie?: string) => new Client(`${origin}/t/${tenant}`, cookie);
  const signIn = async (tenant: string, role: string, email?: string) =>
    at(tenant).signIn(await addUser(tenant, role, email));
  return { app, env, origin, mails, addUser, at, signIn };
}

/** One person's browser, at one tenant. */
export class Client {
  constructor(
    readonly base: string,
    readonly cookie = '',
  ) {}

  send(method: string, url: string, body?: object, headers: Record<string, string> = {}) {
    const isJson = body !== undefined && !(body instanceof FormData);
    return fetch(this.base + url, {
      method,
      headers: {
        cookie: this.cookie,
        ...(isJson && { 'content-type': 'application/json' }),
        ...headers,
      },
      body: isJson ? JSON.stringify(body) : body,
    });
  }

  async status(method: string, url: string, body?: object) {
    const response = await this.send(method, url, body);
    await response.body?.cancel();
    return response.status;
  }

  get = async (url: string) => (await this.send('GET', url)).json();

  open = async (subject: string) => (await this.send('POST', '/tickets', { subject })).json();

  async signIn(login: { email: string; password: string }) {
    const response = await this.send('POST', '/session', login);
    if (!response.ok) throw new Error(await response.text());
    return new Client(this.base, response.headers.getSetCookie()[0].split(';')[0]);
  }

  attach(ticket: number, name: string, content: string | Buffer<ArrayBuffer>) {
    const form = new FormData();
    form.append('file', new File([content], name, { type: 'text/html' }));
    return this.send('POST', `/tickets/${ticket}/attachments`, form);
  }

  /** Calls the webhook, as the mail provider of `signer` would. */
  async mail(signer: string, mail: object) {
    const body = { id: 'mail-1', from: 'customer@example.com', subject: 'By mail', ...mail };
    const signature = sign(webhookKey(SECRET, signer), JSON.stringify(body));
    return (await this.send('POST', '/inbox', body, { 'x-signature': signature })).status;
  }

  /** Gives a function that waits for the next event, as "name: subject". */
  async watch() {
    const { body, status } = await this.send('GET', '/tickets/events');
    if (status !== 200 || !body) throw new Error(`The stream was refused with ${status}.`);
    const reader = body.pipeThrough(new TextDecoderStream()).getReader();
    atEnd(() => reader.cancel());
    let text = '';
    return async () => {
      for (;;) {
        const found = /event: (.*)\ndata: (.*)\n\n/.exec(text);
        if (found) {
          text = text.slice(found.index + found[0].length);
          return `${found[1]}: ${JSON.parse(found[2]).subject}`;
        }
        const { done, value } = await reader.read();
        if (done) return 'the end';
        text += value;
      }
    };
  }
}
