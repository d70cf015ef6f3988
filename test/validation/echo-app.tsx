import { createApp, Logger, Post, Server } from 'tagliatelle';

const open = [];
afterEach(() => Promise.all(open.splice(0).map((app) => app.close())));

/**
 * Serves one POST route. Each request resolves to the reply, together with the input props that
 * the handler got, if it ran. `wrap` puts tags around the route; other settings are `Server`'s.
 */
export async function echoApp(
  schema?,
  { path = '/', wrap = (route) => route, answer = () => ({}), ...server } = {},
) {
  let seen;
  const handler = ({ params, query, body, headers }) => {
    seen = { params, query, body, headers };
    return answer();
  };
  const app = await createApp(
    <Server {...server}>
      <Logger level="silent">{wrap(<Post path={path} schema={schema} handler={handler} />)}</Logger>
    </Server>,
  );
  open.push(app);

  const send = async (request) => {
    seen = undefined;
    const response = await app.inject({ method: 'POST', url: '/', ...request });
    const reply = response.json();
    const { error, details } = reply;
    const paths = details?.map((detail) => detail.path);
    return { status: response.statusCode, reply, error, details, paths, ...seen };
  };
  const post = (payload, type = 'application/json', headers = {}) =>
    send({ payload, headers: { 'content-type': type, ...headers } });
  return {
    send,
    post,
    json: (value) => post(JSON.stringify(value)),
    form: (text) => post(text, 'application/x-www-form-urlencoded'),
    query: (text) => send({ url: `/?${text}` }),
  };
}
