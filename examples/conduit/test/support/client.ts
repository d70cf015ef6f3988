import { expect } from '@jest/globals';
import { errors, nothing, OPERATIONS, type Operation, type Success } from './contract.js';

interface Input {
  /** For the path's placeholders. */
  at?: Record<string, string | number>;
  query?: string;
  body?: unknown;
}

/** Calls the API over HTTP, and holds every response against the contract. */
export class Client {
  constructor(
    readonly origin: string,
    readonly token?: string,
  ) {}

  /** Expects success, and gives the body. */
  async call<Op extends Operation>(operation: Op, input?: Input): Promise<Success<Op>> {
    const { status, body } = await this.send(operation, input);
    expect({ status, body }).toMatchObject({ status: OPERATIONS[operation][0] });
    return body;
  }

  async status(operation: Operation, input?: Input): Promise<number> {
    return (await this.send(operation, input)).status;
  }

  async send(operation: Operation, { at = {}, query = '', body: sent }: Input = {}) {
    const [method, pattern] = operation.split(' ');
    const url = pattern.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(at[name]));
    const response = await fetch(`${this.origin}/api${url}?${query}`, {
      method,
      // Clients send this type even with no body.
      headers: {
        'Content-Type': 'application/json',
        ...(this.token !== undefined && { Authorization: `Token ${this.token}` }),
      },
      body: JSON.stringify(sent),
    });
    const { status, ok, headers } = response;
    const text = await response.text();
    const body = text === '' ? undefined : JSON.parse(text);
    if (text !== '') expect(headers.get('content-type')).toMatch(/^application\/json/);
    (ok ? OPERATIONS[operation][1] : status === 401 ? nothing : errors).parse(body);
    return { status, headers, body };
  }

  /** Registers a user, and gives a client that is signed in as them. */
  async register(username: string): Promise<Client> {
    const { user } = await this.call('POST /users', { body: { user: newUser(username) } });
    return new Client(this.origin, user.token);
  }

  async logIn(username: string): Promise<Client> {
    const { user } = await this.call('POST /users/login', { body: { user: newUser(username) } });
    return new Client(this.origin, user.token);
  }

  async publish(title: string, tagList?: string[]) {
    const body = { article: { ...newArticle(title), tagList } };
    return (await this.call('POST /articles', { body })).article;
  }

  async comment(slug: string, text: string) {
    const input = { at: { slug }, body: { comment: { body: text } } };
    return (await this.call('POST /articles/{slug}/comments', input)).comment;
  }
}

export const newUser = (username: string) => ({
  username,
  email: `${username}@example.com`,
  password: `${username}'s password`,
});

export const newArticle = (title: string) => ({ title, description: 'In short', body: 'In full' });
