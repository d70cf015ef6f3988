import { Validate, ValidatorConstraint } from 'class-validator';
import { createPlugin, Get, Middleware, Provider, Routes } from 'tagliatelle';
import { SendFile } from 'tagliatelle/static';
import { z } from 'zod';
import { startApp } from '../support/apps';

// What the package loads on demand then gets its own copies of the modules that it imports.
beforeEach(() => jest.resetModules());

const refuse = () => false as const;

it("guards a plugin's route", async () => {
  const Plugin = createPlugin('Plugin', (fastify) => void fastify.get('/', () => 'secret'));
  const app = await startApp(
    <Middleware use={refuse}>
      <Plugin />
    </Middleware>,
  );
  expect((await app.inject('/')).statusCode).toBe(403);
});

it("applies a folder's _config", async () => {
  const Config = ({ children }) => <Middleware use={refuse}>{children}</Middleware>;
  const modules = {
    './routes/_config.js': { default: Config },
    './routes/index.js': { GET: () => 'secret' },
  };
  const app = await startApp(<Routes modules={modules} />);
  expect((await app.inject('/')).statusCode).toBe(403);
});

it('tells onError what failed validation', async () => {
  const schema = { querystring: z.object({ page: z.number() }) };
  const onError = (_error, _request, { validation }) => ({ field: validation?.[0].path });
  const app = await startApp(<Get path="/" schema={schema} handler={() => 1} />, { onError });
  expect((await app.inject('/')).json()).toEqual({ field: 'page' });
});

it('sends a file from a route that has a response schema', async () => {
  const schema = { response: { 200: z.object({ name: z.string() }) } };
  const handler = () => <SendFile root={__dirname} path="raw-client.ts" />;
  const app = await startApp(<Get path="/" schema={schema} handler={handler} />);
  expect((await app.inject('/')).body).toContain('export');
});

it("gives a response's class the constraints that the tree provides", async () => {
  @ValidatorConstraint()
  class IsKnown {
    validate = () => false;
  }
  class Member {
    @Validate(IsKnown) name!: string;
  }
  const handler = () => ({ name: 'Ada', password: 'x' });
  const app = await startApp(
    <Provider token={IsKnown} useValue={{ validate: () => true }}>
      <Get path="/" schema={{ response: { 200: Member } }} handler={handler} />
    </Provider>,
  );
  expect((await app.inject('/')).json()).toEqual({ name: 'Ada' });
});
