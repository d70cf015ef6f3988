import { Body, Get } from 'tagliatelle';
import { startApp } from '../../support/apps';

async function download(name) {
  const app = await startApp(
    <Get path="/" handler={() => <Body data={Buffer.from('hi')} download={name} />} />,
  );
  return app.inject('/');
}

describe('the prop "download" of Body', () => {
  it.each([
    [undefined, undefined],
    ['', 'attachment'],
    ['my report.csv', 'attachment; filename="my report.csv"'],
    ['../a\\b\r\n.txt', 'attachment; filename=".._a_b__.txt"'],
    [
      'ragù 🍝.txt',
      `attachment; filename="rag_ _.txt"; filename*=UTF-8''rag%C3%B9%20%F0%9F%8D%9D.txt`,
    ],
    [`"; a='%41`, `attachment; filename="_; a='_41"; filename*=UTF-8''%22%3B%20a%3D%27%2541`],
    ['\ud800', `attachment; filename="_"; filename*=UTF-8''%EF%BF%BD`],
  ])('names the file for %j', async (name, header) => {
    const response = await download(name);
    expect([response.body, response.headers['content-disposition']]).toEqual(['hi', header]);
  });

  it.each([true, null])('is a 500 for %j, and the body is not shown', async (name) => {
    const response = await download(name);
    expect([response.statusCode, response.json()]).toEqual([
      500,
      { error: 'Internal Server Error' },
    ]);
  });
});
