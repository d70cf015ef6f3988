import { Get, Group, Post, type HandlerProps } from 'tagliatelle';
import { Swagger } from 'tagliatelle/swagger';
import { IsEmail, IsInt, IsOptional, Min } from 'class-validator';
import { z } from 'zod';
import { listen, startApp } from '../../support/apps';
import { describeInBrowser, openPage } from '../../support/browser';

class NewUser {
  @IsEmail() email!: string;
  @IsOptional() @IsInt() @Min(18) age?: number;
}

const users = [
  <Post
    path="/users"
    handler={({ body }: HandlerProps) => body}
    schema={{ body: NewUser, tags: ['users'] }}
  />,
  <Get
    path="/users/:user-id"
    handler={({ params }: HandlerProps) => ({ found: params['user-id'] })}
    schema={{
      params: z.object({ 'user-id': z.int().min(1) }),
      tags: ['users'],
      summary: 'One user',
    }}
  />,
];

test.each([
  ['', '/docs', ['/docs', '/docs/', '/docs?a=/', '/docs/?a']],
  ['/api/v1', '/help/me', ['/api/v1/help/me', '/api/v1/help/me/']],
  ['/:tenant', '/docs', ['/acme/docs']],
  ['/:tenant', '/', ['/a:b', '/acme/']],
  ['', '/', ['/', '/?a']],
])('beneath "%s", every link of the page at %s works', async (prefix, path, urls) => {
  const app = await startApp(<Group prefix={prefix}>{<Swagger path={path} />}</Group>);
  for (const url of urls) {
    const links = [...(await app.inject(url)).body.matchAll(/(?:src|href)="(.*?)"/g)];
    expect(links.length).toBeGreaterThan(4);
    for (const [, link] of links) {
      const { host, pathname } = new URL(link!, `http://localhost${url}`);
      const { statusCode } = await app.inject({ method: 'HEAD', url: pathname });
      expect([url, link, host, statusCode]).toEqual([url, link, 'localhost', 200]);
    }
  }
});

describeInBrowser('in Chromium', () => {
  test.each(['/api/docs', '/api/docs/'])(
    'the page at %s runs a request',
    async (path) => {
      const app = await startApp(<Group prefix="/api">{[<Swagger title="Shop" />, users]}</Group>);
      const page = await openPage();
      const problems: string[] = [];
      page.on('pageerror', (error) => problems.push(error.message));
      page.on('response', (response) => response.status() >= 400 && problems.push(response.url()));

      await page.goto(`${await listen(app)}${path}`);
      await page.getByText('One user').click();
      await page.getByRole('button', { name: 'Try it out' }).click();
      await page.getByPlaceholder('user-id').fill('42');
      await page.getByRole('button', { name: 'Execute' }).click();
      const answer = await page.locator('.live-responses-table .highlight-code').innerText();

      expect(answer).toContain('"found": 42');
      expect(await page.title()).toBe('Shop');
      expect(problems).toEqual([]);
      await page.close();
    },
    90_000,
  );
});
