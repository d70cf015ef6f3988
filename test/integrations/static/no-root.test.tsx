import { Get, Server } from 'tagliatelle';
import { SendFile, Static } from 'tagliatelle/static';
import { startApp, startupError } from '../../support/apps';
import { folderOf } from './folder';

test('with serve={false} and no root, a file is sent from the root that comes with it', async () => {
  const root = folderOf({ 'a.txt': 'A' });
  const app = await startApp([
    <Static serve={false} maxAge={5000} />,
    <Get path="/sent" handler={({ reply }) => reply.sendFile('a.txt', root)} />,
    <Get path="/saved" handler={({ reply }) => reply.download('a.txt', 'b.txt', { root })} />,
    <Get path="/tag" handler={() => <SendFile root={root} path="a.txt" />} />,
    <Get path="/rootless" handler={({ reply }) => reply.sendFile(`${root}/a.txt`)} />,
    <Get path="/rootless-tag" handler={() => <SendFile path="a.txt" />} />,
  ]);
  for (const url of ['/sent', '/saved', '/tag']) expect((await app.inject(url)).body).toBe('A');
  expect((await app.inject('/sent')).headers['cache-control']).toBe('public, max-age=5');
  for (const url of ['/rootless', '/rootless-tag'])
    expect((await app.inject(url)).statusCode).toBe(500);
  expect(app.logs.map(({ msg }) => msg)).toEqual(Array(2).fill(expect.stringMatching(/no root/)));
});

test('one that serves needs a root', async () => {
  const error = await startupError(
    <Server>
      <Static />
    </Server>,
  );
  expect(error.message).toContain('needs the prop "root"');
});
