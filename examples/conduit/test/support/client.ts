import { expect } from '@jest/globals';
import createClient, { type Client as Api } from 'openapi-fetch';
// `npm run examples:types` writes this with `tagliatelle client`. Only the compiler needs it.
import type { paths } from './api.js';
import { errors, nothing, OPERATIONS, type Operation, type Success } from './contract.js';

/** What the generated client says of an operation. */
type Described<Op> = Op extends `${infer Method} ${infer Path}`
  ? paths[`/api${Path}` & keyof paths][Lowercase<Method> & keyof paths[`/api${Path}` & keyof paths]]
  : never;

type Json<Payload> = Payload extends { content: { 'application/json': infer Data } }
  ? Data
  : undefined;

interface Input<Op extends Operation> {
  at?: Described<Op> extends { parameters: { path: infer Path } } ? Path : object;
  query?: Described<Op> extends { parameters: { query?: infer Query } } ? Query : never;
  body?: Described<Op> extends { requestBody: infer Body } ? Json<Body> : never;
}

type Output<Op extends Operation> =
  Described<Op> extends { responses: Record<(typeof OPERATIONS)[Op][0], infer Answer> }
    ? Json<Answer>
    : never;

/** It stops compiling when the generated client and the contract disagree about a response. */
export const AGREED: {
  [Op in Operation]: [Output<Op>, Success<Op>] extends [Success<Op>, Output<Op>] ? true : false;
}[Operation] extends true
  ? true
  : never = true;

/** For what the types would refuse. */
interface AnyInput {
  /** For the path's placeholders. */
  at?: object;
  query?: object;
  body?: unknown;
}

/** Calls the API over HTTP through the generated client, and holds every response against the contract. */
export class Client {
  readonly api: Api<paths>;

  constructor(
    readonly origin: string,
    readonly token?: string,
  ) {
    this.api = createClient<paths>({
      baseUrl: origin,
      // Clients send this type even with no body.
      headers: {
        'Content-Type': 'application/json',
        Authorization: token === undefined ? undefined : `Token ${token}`,
      },
    });
    this.api.use({
      onResponse: ({ request, schemaPath, response }) =>
        holdToContract(
          `${request.method} ${schemaPath.slice('/api'.length)}` as Operation,
          response.clone(),
        ),
    });
  }

  /** Expects success, and gives the body. */
  async call<Op extends Operation>(operation: Op, input?: Input<Op>): Promise<Output<Op>> {
    const { status, body } = await this.send(operation, input as AnyInput);
    expect({ status, body }).toMatchObject({ status: OPERATIONS[operation][0] });
    return body;
  }

  async status(operation: Operation, input?: AnyInput): Promise<number> {
    return (await this.send(operation, input)).status;
  }

  /** Sends any input, good or bad. */
  async send(operation: Operation, { at, query, body }: AnyInput = {}) {
    const [method, path] = operation.split(' ');
    const untyped = this.api.request as CallableFunction;
    const { data, error, response } = await untyped(method, `/api${path}`, {
      params: { path: at, query },
      body,
    });
    const { status, headers }: Response = response;
    return { status, headers, body: data ?? error };
  }

  /** Registers a user, and gives a client that is signed in as them. */
  async register(username: string): Promise<Client> {
    const body = { user: newUser(username) };
    const { user } = dataOf(await this.api.POST('/api/users', { body }));
    return new Client(this.origin, user.token);
  }

  async logIn(username: string): Promise<Client> {
    const body = { user: newUser(username) };
    const { user } = dataOf(await this.api.POST('/api/users/login', { body }));
    return new Client(this.origin, user.token);
  }

  async publish(title: string, tagList?: string[]) {
    const body = { article: { ...newArticle(title), tagList } };
    return dataOf(await this.api.POST('/api/articles', { body })).article;
  }

  async comment(slug: string, text: string) {
    const input = { params: { path: { slug } }, body: { comment: { body: text } } };
    return dataOf(await this.api.POST('/api/articles/{slug}/comments', input)).comment;
  }
}

async function holdToContract(operation: Operation, response: Response): Promise<undefined> {
  const { status, ok, headers } = response;
  const [success, shape] = OPERATIONS[operation];
  const text = await response.text();
  if (text !== '') expect(headers.get('content-type')).toMatch(/^application\/json/);
  if (ok) expect(status).toBe(success);
  (ok ? shape : status === 401 ? nothing : errors).parse(
    text === '' ? undefined : JSON.parse(text),
  );
}

function dataOf<Data>({
  data,
  error,
  response,
}: {
  data?: Data;
  error?: unknown;
  response: Response;
}): Data {
  if (data === undefined)
    throw new Error(`It answered ${response.status} ${JSON.stringify(error)}`);
  return data;
}

export const newUser = (username: string) => ({
  username,
  email: `${username}@example.com`,
  password: `${username}'s password`,
});

export const newArticle = (title: string) => ({ title, description: 'In short', body: 'In full' });
