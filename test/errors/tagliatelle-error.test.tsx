import fs from 'node:fs';
import path from 'node:path';
import { inspect } from 'node:util';
import { DB, Provider, Server } from 'tagliatelle';
import { startupError } from '../support/apps';

const failWith = (thrown) =>
  startupError(
    <Server>
      <DB name="main" provider={() => Promise.reject(thrown)} />
    </Server>,
  );

test('a start-up error has a code, a tree path, a file, its cause and a fix', async () => {
  const cause = new Error('connection refused');
  const error = await failWith(cause);
  expect(error).toMatchObject({
    name: 'TagliatelleError',
    code: 'TAG_PROVIDER_FAILED',
    path: 'Server > DB(main)',
    file: __filename,
  });
  expect(error.cause).toBe(cause);
  expect(fs.readFileSync(__filename, 'utf8').split('\n')[error.line - 1]).toContain('<DB');
  expect(error.message.split('\n')).toEqual([
    'TAG_PROVIDER_FAILED: "dbs.main" failed to start.',
    expect.stringMatching(/^ {2}.*connection refused$/),
    '  at Server > DB(main)',
    `  in ${path.relative(process.cwd(), __filename)}:${error.line}`,
    error.fix,
  ]);
});

test.each([
  ['a string', 'no route to host'],
  ['an AggregateError with no message', new AggregateError([new Error('no route to host')])],
])('a cause that is %s still shows', async (_kind, thrown) => {
  expect((await failWith(thrown)).message).toContain('no route to host');
});

test('several faults are counted, listed in faults, and each printed once', async () => {
  const error = await startupError(
    <Server>
      <Provider name="body" useValue={1} />
      <Provider name="alias" useExisting="nothing" />
    </Server>,
  );
  expect(error.message).toMatch(/^The app has 2 faults\./);
  expect(error.faults).toMatchObject([
    { code: error.code, path: error.path },
    { code: 'TAG_MISSING_PROVIDER', path: 'Server > Provider(body) > Provider(alias)' },
  ]);
  expect(inspect(error).split('TAG_MISSING_PROVIDER')).toHaveLength(2);
});
