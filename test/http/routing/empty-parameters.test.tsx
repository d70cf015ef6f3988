import { Delete, Get, Group, Middleware } from 'tagliatelle';
import { WS } from 'tagliatelle/websocket';
import { startApp } from '../../support/apps';

const show = ({ params }) => ({ ...params });

it.each([
  ['/:id', '/', '/7'],
  ['/:user-id', '/?a=1', '/7'],
  ['/users/:id', '/users//', '/users/7/'],
  ['/users/:id/posts', '/users//posts', '/users/7/posts'],
  ['/:name.:type', '/.txt', '/a.txt'],
  ['/:a/:b(^\\d+)', '//1', '/a/1'],
  ['/v:version/a', '/v/a', '/v1/a'],
  ['/files/:owner/*path?', '/files//a', '/files/ada'],
])('%s does not run for %s, and does for %s', async (path, empty, full) => {
  const guard = jest.fn();
  const app = await startApp(
    <Middleware use={guard}>
      <Delete path={path} handler={show} />
    </Middleware>,
  );
  expect((await app.inject({ method: 'DELETE', url: empty })).statusCode).toBe(404);
  expect((await app.inject(empty)).statusCode).toBe(404);
  expect(guard).not.toHaveBeenCalled();
  expect((await app.inject({ method: 'DELETE', url: full })).statusCode).toBe(200);
});

it('answers 405 where the path has another method', async () => {
  const app = await startApp([
    <Get path="/" handler={show} />,
    <Delete path="/:id" handler={show} />,
  ]);
  const { statusCode, headers } = await app.inject({ method: 'DELETE', url: '/' });
  expect([statusCode, headers.allow]).toEqual([405, 'GET, HEAD']);
});

it.each([
  ['/:id?', '/', {}],
  ['/a/:text(.*)/b', '/a//b', { text: '' }],
  ['/*', '/', { '*': '' }],
])('%s still runs for %s', async (path, url, params) => {
  const app = await startApp(<Get path={path} handler={show} />);
  expect((await app.inject(url)).json()).toEqual(params);
});

it("holds for a group's parameter, and for a WebSocket's", async () => {
  const app = await startApp(
    <Group prefix="/t/:tenant">
      <Get path="/me" handler={show} />
      <WS path="/live/:room/feed" />
    </Group>,
  );
  const urls = ['/t//me', '/t//live/a/feed', '/t/a/live//feed', '/t/a/live/a/feed'];
  const responses = await Promise.all(urls.map((url) => app.inject(url)));
  expect(responses.map(({ statusCode }) => statusCode)).toEqual([404, 404, 404, 426]);
});
