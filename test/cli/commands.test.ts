import fs from 'node:fs';
import path from 'node:path';
import { Project } from '../support/packed';
import { appOf, STACK_FRAME, unpackFramework, useWorkspace } from './workspace';

const projectWith = useWorkspace();
const { version } = JSON.parse(fs.readFileSync(path.join(__dirname, '../../package.json'), 'utf8'));

const SHOP = {
  'src/app.tsx': appOf(
    `<Server port={1}>
      <Provider name="db" useFactory={trap}>
        <Get path="/health" handler={trap} />
        <Middleware name="auth" use={trap}>
          <Routes dir="./routes" />
          <Admin />
        </Middleware>
      </Provider>
    </Server>`,
    `const trap = () => process.exit(9); const Admin = createPlugin('Admin', trap); console.log('noise'); setInterval(() => {}, 1000);`,
  ),
  'src/routes/orders/[id].ts': 'export const GET = () => 1;',
};

const BROKEN = {
  'src/app.tsx': appOf(
    `<Server>
      <Provider name="users" useFactory={(db) => db} inject={['db']}>
        <Routes dir="./routes" />
      </Provider>
    </Server>`,
  ),
  'src/routes/_config.tsx': `type A = 1;\n\nthrow new Error('No key');\nexport default () => null;`,
};

describe('the command line', () => {
  it('prints its version', async () => {
    expect(await projectWith().cli('--version')).toMatchObject({ code: 0, stdout: `${version}\n` });
  });

  it.each(['init', 'dev', 'run', 'work', 'repl', 'check', 'routes', 'explain', 'graph'])(
    'has help for %s',
    async (name) => {
      const { code, stdout } = await projectWith().cli(name, '--help');
      expect([code, stdout]).toEqual([0, expect.stringContaining(`Usage: tagliatelle ${name}`)]);
    },
  );

  it.each([
    [['rutes'], 'Did you mean routes?'],
    [['routes', '--jsn'], 'Did you mean --json?'],
    [['init'], "missing required argument 'dir'"],
    [['init', 'src'], 'src is not empty'],
    [['init', 'package.json'], 'package.json is a file'],
    [['init', 'package.json/app'], 'The project cannot be made'],
    [['dev', '--port', '70000'], 'from 0 to 65535'],
    [['dev', '--host', ''], 'a name or an address'],
    [['dev', 'nothing.tsx'], 'There is no nothing.tsx'],
    [['check', 'src'], 'src is a folder'],
    [['check', 'src/named.ts'], 'has no default export'],
    [['check', 'src/throws.ts'], 'failed to load: Set KEY (src/throws.ts:2)'],
    [['check', 'src/imports.ts'], "Cannot find module './gone.js'"],
    [['check', 'src/waits.ts'], 'await'],
    [['check', 'src/hangs.ts'], 'never finished loading'],
    [['explain', '/health', 'GET'], 'Give an HTTP method first'],
    [['explain', 'GET', 'health'], 'Start it with a slash'],
    [['run', 'mail', '--input', '{id: 1}'], 'Give JSON'],
    [['explain', 'POST', '/health'], 'That URL takes GET, HEAD'],
    [['explain', 'GET', '/admin'], 'It may belong to Admin at src/app.tsx:9'],
    [['graph', '--html', 'src/app.tsx'], 'would overwrite src/app.tsx'],
    [['graph', '--html', 'src'], 'The page cannot be written'],
  ])('answers %j with one line and a failure', async (args, message) => {
    const project = projectWith({
      ...SHOP,
      'package.json': {},
      'src/named.ts': 'export const App = 1;',
      'src/throws.ts': "type A = 1;\nthrow new Error('Set KEY');\nexport {};",
      'src/imports.ts': "import './gone.js';",
      'src/hangs.ts': 'export default () => new Promise(() => {});',
      'src/waits.ts': 'export default await 1;',
    });
    const { code, stdout, output } = await project.cli(...args);
    expect([code, stdout]).toEqual([1, '']);
    expect(output.replace('noise\n', '').split('\n')).toEqual([
      expect.stringContaining(message),
      '',
    ]);
  });

  it('says how to set JSX up when there is no tsconfig', async () => {
    const project = projectWith(SHOP);
    fs.rmSync(path.join(project.dir, 'tsconfig.json'));
    expect((await project.cli('check')).output).toContain('"jsxImportSource": "tagliatelle"');
  });

  it('uses colour only where it is wanted', async () => {
    const project = projectWith(SHOP);
    const isColoured = async (env: NodeJS.ProcessEnv) =>
      (await project.run('node', [project.main, 'routes'], env)).stdout.includes('\u001b[');
    expect(await isColoured({ NO_COLOR: undefined })).toBe(false);
    expect(await isColoured({ NO_COLOR: undefined, FORCE_COLOR: '1' })).toBe(true);
    expect(await isColoured({ NO_COLOR: '1', FORCE_COLOR: '1' })).toBe(false);
  });

  it("hands over to the project's own copy of the framework", async () => {
    const elsewhere = new Project();
    try {
      const main = await unpackFramework(elsewhere.dir);
      const { stdout } = await projectWith(SHOP).run('node', [main, 'check']);
      expect(stdout.match(/No faults in 2 routes/g)).toHaveLength(1);
    } finally {
      await elsewhere.remove();
    }
  });

  it('asks for an install when the app cannot import the framework', async () => {
    const bare = new Project().write(SHOP);
    const { code, output } = await bare.attempt('node', [projectWith().main, 'check']);
    await bare.remove();
    expect([code, output]).toEqual([
      1,
      expect.stringContaining("Install the project's dependencies"),
    ]);
  });
});

describe('check', () => {
  it('calls no provider or plugin, opens no port, and ends whatever the app left running', async () => {
    const { code, stdout } = await projectWith(SHOP).cli('check');
    expect(code).toBe(0);
    expect(stdout).toContain('No faults in 2 routes and 1 provider.');
    expect(stdout).toMatch(
      /only known once they run.*\n +Admin +under \/ +src\/app.tsx:9 +Middleware\(auth\)/,
    );
  });

  it('lists every fault with its file and line, and no stack trace', async () => {
    const { code, output } = await projectWith(BROKEN).cli('check');
    expect(code).toBe(1);
    expect(output).toMatch(/TAG_MISSING_PROVIDER[^]*in src\/app.tsx:5\n/);
    expect(output).toMatch(/TAG_LOAD_FAILED.*\n +Thrown at src\/routes\/_config.tsx:3\n.*No key/);
    expect(output).not.toMatch(STACK_FRAME);
  });

  it('shows where a syntax error is', async () => {
    const { code, output } = await projectWith({ 'src/app.tsx': '\nconst a = ;' }).cli('check');
    expect([code, output]).toEqual([1, expect.stringContaining('app.tsx:2:11')]);
    expect(output).not.toMatch(STACK_FRAME);
  });
});

describe('routes', () => {
  it('marks the unguarded routes, and says where plugins stand', async () => {
    const { stdout } = await projectWith(SHOP).cli('routes');
    expect(stdout).toMatch(/^GET +\/health +src\/app.tsx:6 +UNGUARDED$/m);
    expect(stdout).toMatch(
      /^GET +\/orders\/:id +src\/routes\/orders\/\[id\].ts +Middleware\(auth\)$/m,
    );
    expect(stdout).toContain('2 routes, 1 unguarded.');
    expect(stdout).toMatch(/only known once they run.*\n +Admin/);
  });

  it('prints nothing but JSON with --json, whatever the app prints', async () => {
    const { stdout } = await projectWith(SHOP).cli('routes', '--json');
    expect(JSON.parse(stdout)).toMatchObject({
      routes: [
        { method: 'GET', url: '/health', file: 'src/app.tsx', line: 6, guards: [] },
        { url: '/orders/:id', file: 'src/routes/orders/[id].ts', guards: ['Middleware(auth)'] },
      ],
      plugins: [{ name: 'Admin', prefix: '/', line: 9, guards: ['Middleware(auth)'] }],
    });
  });

  it('lists nothing when the app has a fault', async () => {
    expect(await projectWith(BROKEN).cli('routes')).toMatchObject({ code: 1, stdout: '' });
  });
});

describe('graph', () => {
  it('writes the page in spite of faults, and fails', async () => {
    const project = projectWith(BROKEN);
    expect((await project.cli('graph', '--html', 'out/graph.html')).code).toBe(1);
    const page = fs.readFileSync(path.join(project.dir, 'out/graph.html'), 'utf8');
    expect(page).toContain('TAG_MISSING_PROVIDER');
  });

  it('prints Mermaid', async () => {
    const { code, stdout } = await projectWith(SHOP).cli('graph');
    expect([code, stdout]).toEqual([0, expect.stringMatching(/^flowchart TD\n[^]*GET \/health/)]);
  });
});

describe.each([
  ['CommonJS', { type: 'commonjs' }, '__dirname'],
  ['typeless', {}, 'import.meta.dirname'],
  ['ESM', { type: 'module' }, "new URL('.', import.meta.url)"],
])('in a %s project', (_name, manifest, root) => {
  it('gives the app and its route files the same classes, with decorator metadata', async () => {
    const project = projectWith({
      'package.json': manifest,
      'src/clock.ts': 'export class Clock {}',
      'src/all.ts': "export * from './clock.js';",
      'src/server/entry.tsx': `
        import path from 'node:path';
        import { Server, Provider, Routes } from 'tagliatelle';
        import { Clock } from '@/all.js';
        async function Pages() {
          if ((await import('../clock.js')).Clock !== Clock) throw new Error('Loaded twice');
          return <Routes dir={path.join('..', 'routes')} />;
        }
        export default <Server root={${root}}><Provider useClass={Clock}><Pages /></Provider></Server>;`,
      'src/routes/_config.tsx': `
        import { Injectable, Provider } from 'tagliatelle';
        import { Clock } from '../clock.js';
        @Injectable() class Diary { constructor(readonly clock: Clock) {} }
        export default ({ children }) => <Provider name="diary" useClass={Diary}>{children}</Provider>;`,
      'src/routes/index.ts': 'export const GET = () => 1;',
    });
    const { code, output } = await project.cli('graph', 'src/server/entry.tsx');
    expect([code, output]).toEqual([0, expect.stringContaining('-.->|"Clock"|')]);
  });
});

it('imports packages and types in a CommonJS project as tsc would', async () => {
  const project = projectWith({
    'node_modules/plain/index.js': "module.exports = Object.fromEntries([['url', '/plain']]);",
    'node_modules/marked/index.js': "exports.__esModule = true; exports.default = '/marked';",
    'src/settings.json': { url: '/json' },
    'src/shape.ts': 'export interface Shape { sides: number }',
    'src/app.tsx': appOf(
      `<Server>{[url, marked, settings.url].map((path) => <Get path={path} handler={() => A} />)}</Server>`,
      `import { url } from 'plain'; import marked from 'marked'; import settings from './settings.json';
       import { Shape } from './shape'; @Injectable() class A { constructor(shape: Shape) {} }`,
    ),
  });
  expect((await project.cli('routes')).output).toMatch(/\/json[^]*\/marked[^]*\/plain/);
});
