import { Middleware, Routes } from 'tagliatelle';
import { startApp, startupError } from '../../support/apps';
import { folderWith } from '../../support/route-folder';

const route = { GET: () => 'ok' };
const deny = () => false;
const config = { default: ({ children }) => <Middleware use={deny}>{children}</Middleware> };
const tree = (modules, dir = '/nowhere/routes') => (
  <>
    <Routes dir={dir} modules={modules} />
  </>
);

it.each(['./routes/', '../routes/', '/src/routes/'])(
  'mounts eager and lazy modules under %s',
  async (at) => {
    const app = await startApp(
      tree({
        [`${at}api/[id].ts`]: route,
        [`${at}api/_helper.ts`]: () => Promise.reject(new Error('loaded')),
        [`${at}api/admin/_config.tsx`]: async () => config,
        [`${at}api/admin/index.ts`]: async () => route,
      }),
    );
    expect((await app.inject({ url: '/api/1' })).statusCode).toBe(200);
    expect((await app.inject({ url: '/api/admin' })).statusCode).toBe(403);
  },
);

it.each([
  [{}, 'are empty'],
  [{ './routes/a.ts': route, './other/b.ts': route }, 'one folder named routes'],
  [{ './routes/a.ts': route, './routes/_config': config }, 'has no ending'],
  [{ './routes/a.ts': route, 'routes/a.ts': route }, 'twice'],
  [{ './routes/a.ts': route, './routes/_confg.ts': config }, 'misspelt _config'],
  [{ './routes/a.ts': route, './routes/_config.ts': undefined }, 'must be a component'],
  [{ './routes/a.ts': { ...route, midleware: deny } }, 'Did you mean "middleware"'],
  [{ './routes/a.ts': route, './routes/a/index.ts': route }, 'Two routes answer'],
])('refuses the list %#', async (modules, message) => {
  expect((await startupError(tree(modules))).message).toContain(message);
});

it('refuses a list that lacks a _config of its folder, whatever the endings', async () => {
  const dir = `${folderWith({ 'routes/a.js': '', 'routes/_config.js': '' })}/routes`;
  const modules = { './routes/a.ts': route };
  expect((await startupError(tree(modules, dir))).message).toContain('would cover nothing');
  const app = await startApp(tree({ ...modules, './routes/_config.tsx': config }, dir));
  expect((await app.inject({ url: '/a' })).statusCode).toBe(403);
});

it('refuses an outer list that serves a guarded inner one', async () => {
  const modules = { './routes/admin/a.ts': route };
  const error = await startupError(
    <>
      <Routes dir="/nowhere/routes" modules={modules} />
      <Middleware use={deny}>
        <Routes dir="/nowhere/routes/admin" prefix="/safe" modules={modules} />
      </Middleware>
    </>,
  );
  expect(error.message).toContain('TAG_UNGUARDED_FOLDER');
});

describe('with no dir', () => {
  const guarded = (at) => ({ [`${at}api/_config.ts`]: config, [`${at}api/a.ts`]: route });

  it.each([
    guarded('./routes/'),
    guarded('/src/routes/'),
    { ...guarded('./'), './index.ts': route },
    { ...guarded(''), 'b/index.ts': route },
  ])('mounts a list whose root is plain (%#)', async (modules) => {
    const app = await startApp(<Routes modules={modules} />);
    expect((await app.inject('/api/a')).statusCode).toBe(403);
  });

  it('asks for one rather than guess whether a shared folder is in the URLs', async () => {
    const error = await startupError(<Routes modules={guarded('./')} />);
    expect(error.message).toMatch(/starts with api\/.*dir="\.\/api"/s);
  });
});
