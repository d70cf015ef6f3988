import { setTimeout as sleep } from 'node:timers/promises';
import { currentProps, Get, Middleware, Post, Provider, RequestContext } from 'tagliatelle';
import { listen, startApp } from '../support/apps';

class Audit {
  async who() {
    await sleep(1);
    return currentProps().user;
  }
}

const identify = async ({ query }) => ({ user: query.as });

test('a singleton reads the running request, also after a body was parsed', async () => {
  const app = await startApp(
    <RequestContext>
      <Provider name="audit" useClass={Audit}>
        <Middleware use={identify}>
          <Post path="/" handler={async ({ audit }) => [await audit.who(), currentProps().body]} />
        </Middleware>
      </Provider>
    </RequestContext>,
  );
  const url = await listen(app);
  const names = ['ada', 'bob', 'cy'];
  const post = (name) => fetch(`${url}/?as=${name}`, { method: 'POST', body: `by ${name}` });
  const answers = await Promise.all(names.map(async (name) => (await post(name)).json()));
  expect(answers).toEqual(names.map((name) => [name, `by ${name}`]));
});

test('it gives the props so far, and those added above the tag', async () => {
  const app = await startApp(
    <Middleware use={identify}>
      <RequestContext>
        <Middleware use={() => ({ early: [currentProps().user, 'role' in currentProps()] })}>
          <Middleware use={() => ({ role: 'admin' })}>
            <Get path="/" handler={({ early }) => [early, currentProps().role]} />
          </Middleware>
        </Middleware>
      </RequestContext>
    </Middleware>,
  );
  expect((await app.inject('/?as=ada')).json()).toEqual([['ada', false], 'admin']);
});

test('outside the tag it throws, unless it is optional', async () => {
  const app = await startApp([
    <RequestContext>
      <Get path="/in" handler={() => typeof currentProps({ optional: true })} />
    </RequestContext>,
    <Get path="/optional" handler={() => typeof currentProps({ optional: true })} />,
    <Get path="/out" handler={() => currentProps().query} />,
  ]);
  const url = await listen(app);
  expect(await (await fetch(`${url}/in`)).text()).toBe('object');
  expect(await (await fetch(`${url}/optional`)).text()).toBe('undefined');
  expect((await fetch(`${url}/out`)).status).toBe(500);
  expect(app.logs[0].err.code).toBe('TAG_NO_REQUEST_CONTEXT');
  expect(() => currentProps()).toThrow('<RequestContext>');
});
