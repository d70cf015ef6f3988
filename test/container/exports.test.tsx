import { Get, Provider, Providers, Server, Task } from 'tagliatelle';
import { createTestApp } from 'tagliatelle/testing';
import { startApp, startupError } from '../support/apps';

class Repo {
  constructor(readonly options: string) {}
}
class Users {
  constructor(readonly repo: Repo) {}
}

const UsersModule = ({ children, exports = ['users'] as never[] }) => (
  <Providers
    list={[
      { name: 'options', useValue: 'private' },
      { useClass: Repo, inject: ['options'] },
      { name: 'users', useClass: Users, inject: [Repo] },
    ]}
    exports={exports}
  >
    {children}
  </Providers>
);

it('keeps the rest private, where they shadow nothing', async () => {
  const handler = (props) => [
    props.options,
    props.users.repo.options,
    props.below,
    'options' in props,
  ];
  const app = await createTestApp(
    <Provider name="options" useValue="app">
      <UsersModule>
        <Provider name="below" inject={['options', Users]} useFactory={(o, u) => [o, !!u.repo]}>
          <Get path="/" handler={handler} />
          <Task name="job" handler={handler} />
        </Provider>
      </UsersModule>
    </Provider>,
  ).compile();
  const expected = ['app', 'private', ['app', true], true];
  expect([(await app.inject('/')).json(), await app.run('job')]).toEqual([expected, expected]);
  expect([app.get('options'), app.get(Repo).options]).toEqual(['app', 'private']);
  expect(app.get('users')).toBeInstanceOf(Users);
  await app.close();
});

it('says whose a private provider is, to a provider and to a handler', async () => {
  const error = await startupError(
    <Server>
      <UsersModule>
        <Provider name="spy" inject={[Repo]} useFactory={(repo) => repo} children={false} />
      </UsersModule>
    </Server>,
  );
  expect(error.message).toMatch(
    /needs Repo[^]*It is private to Server > Providers\(options, Repo, users\)/,
  );

  const app = await startApp(
    <UsersModule>
      <Get path="/resolve" handler={({ container }) => container.resolve(Repo)} />
      <Get path="/read" handler={(props) => [typeof props.options, 'options' in props]} />
    </UsersModule>,
  );
  expect((await app.inject('/resolve')).statusCode).toBe(500);
  expect(app.logs[0].err.message).toContain('It is private to');
  expect((await app.inject('/read')).json()).toEqual(['undefined', false]);
});

it('does not call an exported provider private when it is merely elsewhere', async () => {
  const error = await startupError(
    <Server>
      <UsersModule children={false} />
      <Provider name="spy" inject={['users']} useFactory={(users) => users} children={false} />
    </Server>,
  );
  expect(error.message.match(/It is (private|provided)/g)).toEqual(['It is provided']);
});

it('refuses to export what the list lacks, or a class that two entries share', async () => {
  const misspelt = await startupError(
    <Server>
      <UsersModule exports={['user'] as never[]} children={false} />
    </Server>,
  );
  expect(misspelt.message).toMatch(
    /exports "user", which is not in its list.\n.*Did you mean "users"/,
  );
  const list = ['a', 'b'].map((name) => ({ name, useClass: Repo, inject: [] }));
  const shared = await startupError(
    <Server>
      <Providers list={list} exports={[Repo]} />
    </Server>,
  );
  expect(shared.code).toBe('TAG_AMBIGUOUS_TOKEN');
});

it('adds to a multi list only if that is exported, and awaits private providers', async () => {
  const list = [
    { name: 'tags', multi: true, useValue: 'inner' },
    { name: 'secret', scope: 'request' as const, useFactory: async () => 'awaited' },
    {
      name: 'seen',
      scope: 'request' as const,
      inject: ['tags', 'secret'],
      useFactory: (...all) => all,
    },
  ];
  const handler = ({ tags, seen }) => ({ tags, seen });
  const app = await startApp(
    <Provider name="tags" multi useValue="outer">
      <Providers list={list} exports={['seen']}>
        <Get path="/closed" handler={handler} />
      </Providers>
      <Providers list={list} exports={['tags']}>
        <Get path="/open" handler={handler} />
      </Providers>
    </Provider>,
  );
  expect((await app.inject('/closed')).json()).toEqual({
    tags: ['outer'],
    seen: [['outer', 'inner'], 'awaited'],
  });
  expect((await app.inject('/open')).json()).toEqual({ tags: ['outer', 'inner'] });
});

it('lets an override reach a private provider', async () => {
  const app = await createTestApp(<UsersModule children={false} />)
    .overrideProvider(Repo)
    .useValue({ options: 'fake' })
    .compile();
  expect(app.get(Users).repo.options).toBe('fake');
  await app.close();
});
