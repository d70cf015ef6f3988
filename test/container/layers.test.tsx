import { Err, Get, Inject, Injectable, Interceptor, Middleware, Provider } from 'tagliatelle';
import { Server } from 'tagliatelle';
import { startApp, startupError } from '../support/apps';

class Sessions {
  find = (token) => ({ secret: 'ada' })[token];
}

const asAda = { url: '/', headers: { authorization: 'secret' } };

describe.each([
  ['singleton', [1, 1]],
  ['request', [1, 2]],
  ['transient', [1, 2]],
] as const)('a %s class', (scope, instances) => {
  let made, disposed;
  beforeEach(() => void ([made, disposed] = [0, []]));

  @Injectable()
  class Counted {
    id = ++made;
    constructor(protected sessions: Sessions) {}
    dispose() {
      disposed.push(this.id);
    }
  }
  class Guard extends Counted {
    use({ headers }) {
      const user = this.sessions.find(headers.authorization);
      return user ? { user, id: this.id } : false;
    }
  }
  class Wrapper extends Counted {
    intercept = ({ headers }, next) => {
      const user = this.sessions.find(headers.authorization);
      return user ? next({ user, id: this.id }) : <Err code={403} message="No" />;
    };
  }

  test.each([
    ['middleware', Middleware, Guard],
    ['interceptor', Interceptor, Wrapper],
  ])('is injected, run and disposed as %s', async (_kind, Layer, use) => {
    const app = await startApp(
      <Provider useClass={Sessions}>
        <Layer use={use} scope={scope}>
          <Get path="/" handler={({ user, id }) => ({ user, id })} />
        </Layer>
      </Provider>,
    );
    for (const id of instances)
      expect((await app.inject(asAda)).json()).toEqual({ user: 'ada', id });
    expect((await app.inject('/')).statusCode).toBe(403);
    await app.close();
    expect(disposed).toEqual(scope === 'singleton' ? [1] : [1, 2, 3]);
  });
});

test('a layer whose constructor throws keeps the handler from running', async () => {
  class Guard {
    constructor() {
      throw new Error('no keys');
    }
    use() {}
  }
  const handler = jest.fn();
  const app = await startApp(
    <Middleware use={Guard} scope="request">
      <Get path="/" handler={handler} />
    </Middleware>,
  );
  expect((await app.inject('/')).statusCode).toBe(500);
  expect(handler).not.toHaveBeenCalled();
});

describe('provides', () => {
  class AdminsOnly {
    constructor(@Inject('user') private user: string) {}
    use() {
      return this.user === 'ada' ? undefined : false;
    }
  }
  const identify = ({ query }) => ({ user: query.as });

  test('lets a request-scoped layer beneath inject the name', async () => {
    const app = await startApp(
      <Middleware use={identify} provides={['user']}>
        <Middleware use={AdminsOnly} scope="request">
          <Get path="/" handler={() => 'in'} />
        </Middleware>
      </Middleware>,
    );
    const statuses = [];
    for (const url of ['/?as=ada', '/?as=bob', '/'])
      statuses.push((await app.inject(url)).statusCode);
    expect(statuses).toEqual([200, 403, 403]);
  });

  test("does not let a singleton layer keep the first request's user", async () => {
    const error = await startupError(
      <Server>
        <Middleware use={identify} provides={['user']} />
        <Middleware use={AdminsOnly} />
      </Server>,
    );
    expect(error.message).toContain('AdminsOnly -> "user" (from Middleware(identify))');
  });

  test.each([
    ['middleware', Middleware, () => ({ other: 1 })],
    ['interceptor', Interceptor, (_props, next) => next()],
  ])('is a logged 500 when %s continues without the name', async (_kind, Layer, use) => {
    const handler = jest.fn();
    const app = await startApp(
      <Middleware use={identify}>
        <Layer use={use} provides={['user']}>
          <Get path="/" handler={handler} />
        </Layer>
      </Middleware>,
    );
    expect((await app.inject('/?as=ada')).statusCode).toBe(500);
    expect(app.logs[0].err.code).toBe('TAG_NOT_PROVIDED');
    expect(handler).not.toHaveBeenCalled();
  });

  test('gives a provider the value from above it, though a deeper layer replaces it', async () => {
    const app = await startApp(
      <Middleware use={identify} provides={['user']}>
        <Provider name="actor" scope="request" useFactory={(user) => user} inject={['user']}>
          <Middleware use={() => ({ user: 'bob' })} provides={['user']}>
            <Get path="/" handler={({ user, actor }) => [user, actor]} />
          </Middleware>
        </Provider>
      </Middleware>,
    );
    expect((await app.inject('/?as=ada')).json()).toEqual(['bob', 'ada']);
  });
});

test.each([false, true])(
  'a second next() makes the providers beneath afresh (eager: %p)',
  async (eager) => {
    let outer = 0;
    const disposed = [];
    const retry = (_props, next) => next({ tx: 1 }).catch(() => next({ tx: 2 }));
    const handler = ({ repo, visit }) =>
      repo.tx === 1 ? <Err code={409} message={`Visit ${visit}`} /> : [repo.tx, visit];
    const app = await startApp(
      <Provider name="visit" scope="request" useFactory={() => ++outer}>
        <Interceptor use={retry} provides={['tx']}>
          <Provider
            name="repo"
            scope="request"
            eager={eager}
            useFactory={(tx) => ({ tx })}
            inject={['tx']}
            dispose={({ tx }) => disposed.push(tx)}
          >
            <Get path="/" handler={handler} />
          </Provider>
        </Interceptor>
      </Provider>,
    );
    expect((await app.inject('/')).json()).toEqual([2, 1]);
    await app.close();
    expect(disposed).toEqual([2, 1]);
  },
);
