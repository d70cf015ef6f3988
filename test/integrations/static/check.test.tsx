import fs from 'node:fs';
import path from 'node:path';
import { createPlugin, Get, Group, Middleware, Server } from 'tagliatelle';
import { Static } from 'tagliatelle/static';
import { Throttle } from 'tagliatelle/throttle';
import { inspect } from '../../../src/app/inspect';
import { startApp, startupError } from '../../support/apps';
import { folderOf } from './folder';

const root = folderOf({
  'public/admin/report.txt': 'report',
  'public-admin/report.txt': 'report',
  shortcut: { link: 'public/admin' },
});

const faultsIn = async (tree) => (await inspect(<Server root={root}>{tree}</Server>)).faults;
const codesIn = async (tree) => (await faultsIn(tree)).map(({ code }) => code);
const requireAdmin = () => false as const;
const requireToken = () => false as const;
const behind = (use, props) => (
  <Middleware use={use}>
    <Static prefix={`/${use.name}`} {...props} />
  </Middleware>
);

describe('a guarded root', () => {
  test('inside a less guarded one stops start-up, naming both and the guard', async () => {
    const { code, message } = await startupError(
      <Server root={root}>
        {behind(requireAdmin, { root: 'public/admin' })}
        <Static root="public" />
      </Server>,
    );
    expect(code).toBe('TAG_UNGUARDED_FOLDER');
    expect(message).toContain('Static(public/admin) lies inside that of Static(public)');
    expect(message).toContain('without Middleware(requireAdmin)');
  });

  test.each([
    ['is the same folder', { root: 'public' }],
    ['is reached through a link', { root: 'shortcut' }],
    ['is one of a list', { root: ['public-admin', 'public/admin'] }],
    ['is only for SendFile', { root: 'public/admin', serve: false }],
    ['does not exist yet', { root: 'public/later', suppressWarning: true }],
  ])('is found exposed when it %s', async (_name, props) => {
    const codes = await codesIn([<Static root="public" />, behind(requireAdmin, props)]);
    expect(codes).toEqual(['TAG_UNGUARDED_FOLDER']);
  });

  test('is found exposed behind a different guard', async () => {
    const outer = behind(requireToken, { root: 'public' });
    const codes = await codesIn([outer, behind(requireAdmin, { root: 'public/admin' })]);
    expect(codes).toEqual(['TAG_UNGUARDED_FOLDER']);
  });

  test('is found exposed when its guard is a plugin beside it', async () => {
    const Auth = createPlugin('Auth', () => undefined);
    const codes = await codesIn([
      <Static root="public" />,
      <Group>
        <Auth />
        <Static root="public/admin" prefix="/admin" />
      </Group>,
    ]);
    expect(codes).toEqual(['TAG_UNGUARDED_FOLDER']);
  });

  test.each([
    [
      'a folder with a similar name',
      [<Static root="public" />, behind(requireAdmin, { root: 'public-admin' })],
    ],
    [
      'an open folder inside it',
      [<Static root="public/admin" />, behind(requireAdmin, { root: 'public' })],
    ],
    [
      'an outer root with no routes',
      [<Static root="public" serve={false} />, behind(requireAdmin, { root: 'public/admin' })],
    ],
    [
      'the same guard on both',
      [
        behind(requireAdmin, { root: 'public', prefix: '/' }),
        behind(requireAdmin, { root: 'public/admin' }),
      ],
    ],
    [
      'two guarded ways to one folder',
      [behind(requireAdmin, { root: 'public' }), behind(requireToken, { root: 'public' })],
    ],
    [
      'a tag above it that is no guard',
      [
        <Static root="public" />,
        <Throttle bytesPerSecond={100}>
          <Static root="public/admin" prefix="/slow" />
        </Throttle>,
      ],
    ],
  ])('may stand with %s', async (_name, tree) => {
    expect(await codesIn(tree)).toEqual([]);
  });
});

test('two tags for one prefix are a mistake, with the way to merge them', async () => {
  const faults = await faultsIn([
    <Static root="public" prefix="/a/" spa />,
    <Group prefix="/a">
      <Static root="public-admin" spa />
    </Group>,
  ]);
  expect(faults).toMatchObject([
    { code: 'TAG_DUPLICATE_ROUTE', fix: expect.stringContaining('root={[first, second]}') },
  ]);
});

test('tags for different hosts may share a prefix', async () => {
  const app = await startApp(
    [
      <Static root="public" prefix="/f" constraints={{ host: 'a.example' }} />,
      <Static root="public-admin" prefix="/f" constraints={{ host: 'b.example' }} />,
    ],
    { root },
  );
  const from = (host) => app.inject({ url: '/f/report.txt', headers: { host } });
  expect([(await from('a.example')).statusCode, (await from('b.example')).statusCode]).toEqual([
    404, 200,
  ]);
});

test('a wildcard route at the same prefix is a mistake', async () => {
  const tree = [<Static root="public" />, <Get path="/*" handler={() => 'all'} />];
  expect(await codesIn(tree)).toEqual(['TAG_DUPLICATE_ROUTE']);
});

test.each([
  [{}, 'TAG_INVALID_PROP', /needs the prop "root"/],
  [{ root: [] }, 'TAG_INVALID_PROP', /"root"/],
  [{ root: 'public', dotFiles: 'allow' }, 'TAG_INVALID_PROP', /no prop "dotFiles"/],
  [{ root: 'public', spa: { page: 'x' } }, 'TAG_INVALID_PROP', /no prop "page"/],
  [{ root: 'public', spa: true, wildcard: false }, 'TAG_INVALID_PROP', /wildcard/],
  [{ root: ['public', 'public-admin'], list: true }, 'TAG_INVALID_PROP', /several roots/],
  [{ root: 'public', prefix: '/a/*' }, 'TAG_INVALID_ROUTE', /wildcard/],
  [{ root: 'pubic' }, 'TAG_FOLDER_NOT_FOUND', /"pubic"/],
  [{ root: 'public/admin/report.txt' }, 'TAG_FOLDER_NOT_FOUND', /not a folder/],
])('the props %j are a mistake', async (props, code, summary) => {
  expect(await faultsIn(<Static {...(props as { root: string })} />)).toMatchObject([
    { code, summary: expect.stringMatching(summary) },
  ]);
});

test('with suppressWarning a root may be made after start-up', async () => {
  const app = await startApp(<Static root="uploads" suppressWarning />, { root });
  expect((await app.inject('/new.txt')).statusCode).toBe(404);
  fs.mkdirSync(path.join(root, 'uploads'));
  fs.writeFileSync(path.join(root, 'uploads/new.txt'), 'new');
  expect((await app.inject('/new.txt')).body).toBe('new');
});
