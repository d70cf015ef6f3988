import type { TestApp, TestAppBuilder } from 'tagliatelle/testing';

const open: TestApp[] = [];

afterEach(() => Promise.all(open.splice(0).map((app) => app.close())));

/** Compiles a test app, and closes it when the test ends. */
export async function compile(builder: TestAppBuilder): Promise<TestApp> {
  const app = await builder.compile();
  open.push(app);
  return app;
}

export async function bodyOf(builder: TestAppBuilder, url = '/'): Promise<string> {
  return (await (await compile(builder)).inject(url)).body;
}
