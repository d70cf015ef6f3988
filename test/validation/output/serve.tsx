import { Get } from 'tagliatelle';
import { startApp } from '../../support/apps';

/** Asks a route with these response schemas, and gives what came back and what was logged. */
export async function ask(
  response,
  handler,
  { wrap = (route) => route, method = 'GET', ...server } = {},
) {
  const app = await startApp(
    wrap(<Get path="/" schema={{ response }} handler={handler} />),
    server,
  );
  const { statusCode: status, body: text, headers } = await app.inject({ method, url: '/' });
  const body = text && /json/.test(headers['content-type']) ? JSON.parse(text) : text;
  return { status, body, headers, log: JSON.stringify(app.logs) };
}

export const sent = async (schema, result) => {
  const { status, body, log } = await ask({ 200: schema }, () => result);
  return status === 200 ? body : log;
};

/** Every test's secrets have "hunter2" in them. */
export function expectMisfit({ status, body, log }, flaw) {
  expect({ status, body }).toEqual({ status: 500, body: { error: 'Internal Server Error' } });
  expect(log).toContain(flaw);
  expect(log).not.toContain('hunter2');
}
