import { Middleware, Post } from 'tagliatelle';
import { Uploads } from 'tagliatelle/uploads';
import { startApp } from '../../support/apps';

async function uploadBeneath(use) {
  const app = await startApp(
    <Middleware use={use}>
      <Uploads>
        <Post path="/" handler={({ body }) => body} />
      </Uploads>
    </Middleware>,
  );
  const response = await app.inject({
    method: 'POST',
    url: '/',
    headers: { 'content-type': 'multipart/form-data; boundary=b' },
    payload: '--b\r\nContent-Disposition: form-data; name="owner"\r\n\r\neve\r\n--b--\r\n',
  });
  return { response, logs: app.logs };
}

it("never puts the client's fields in place of those that a layer above has set", async () => {
  const { response, logs } = await uploadBeneath(({ body }) => ({
    body: { ...body, owner: 'ada' },
  }));
  expect(response.statusCode).toBe(500);
  expect(logs[0].err.message).toMatch(/set "body".*beneath <Uploads>/s);
});

it.each([undefined, null, {}])('reads beneath a layer that gave the body %p', async (body) => {
  const { response } = await uploadBeneath(() => ({ body }));
  expect(response.json()).toEqual({ owner: 'eve' });
});
