import fs from 'node:fs';
import path from 'node:path';
import MarkdownIt from 'markdown-it';
import { checkout } from '../support/folders';
import type { Files, Project } from '../support/packed';
import { compile, tsconfig, withTools } from './compilers';
import { appOf, STACK_FRAME, useWorkspace } from './workspace';

const projectWith = useWorkspace();

function filesIn(dir: string): Record<string, string> {
  const names = fs.readdirSync(dir, { recursive: true, encoding: 'utf8' }).sort();
  const files = names.filter((name) => fs.statSync(path.join(dir, name)).isFile());
  return Object.fromEntries(
    files.map((name) => [name, fs.readFileSync(path.join(dir, name), 'utf8')]),
  );
}

const generated = (project: Project) => filesIn(path.join(project.dir, 'src/.tagliatelle'));

async function fixture(type: string) {
  const project = projectWith({ 'package.json': { type } });
  fs.cpSync(path.join(checkout, 'test/types/fixtures/generated'), path.join(project.dir, 'src'), {
    recursive: true,
  });
  // So that both are covered: with nothing declared, HandlerProps would be any.
  if (type === 'module') fs.rmSync(path.join(project.dir, 'src/provided.ts'));
  await withTools(project, ['zod', 'class-validator', 'ioredis']);
  return Object.assign(project.write({ 'tsconfig.json': tsconfig() }), {
    result: await project.cli('types'),
  });
}

// A line that must not compile is marked @ts-expect-error, which is an error itself if it does.
describe('an app with every kind of prop', () => {
  const projects: Record<string, Awaited<ReturnType<typeof fixture>>> = {};
  beforeAll(async () => {
    for (const type of ['commonjs', 'module']) projects[type] = await fixture(type);
  }, 600_000);

  it.each([
    ['5.9', 'commonjs', 'node16'],
    ['6', 'module', 'nodenext'],
    ['7', 'commonjs', 'nodenext'],
    ['7', 'module', 'node16'],
    ['7', 'module', 'preserve'],
  ])(
    'has the right types under TypeScript %s, as %s with module %s',
    async (version, type, module) => {
      const project = projects[type]!;
      expect(await compile(project, version, '--module', module, '--declaration')).toBe('');
    },
  );

  it('says which types it could not find, and what to do', () => {
    const { code, output } = projects.commonjs!.result;
    expect(code).toBe(0);
    expect(output.match(/^warning.*/gm)).toEqual([
      expect.stringMatching(/for "lost", at Provider\(lost\) \(src\/app\.tsx:\d+\)\. Export its/),
      expect.stringMatching(/for "parsed".*gives `any`/),
      expect.stringMatching(/for "declared".*gives `any`/),
      expect.stringMatching(/for "span", at Interceptor\(unstated\).*Next<\{ tx: Tx \}>/),
      expect.stringMatching(/for "theme", at Middleware\(augmenting\).*in place of <Augment>/),
    ]);
  });

  it('gets the same files in another folder, module system and environment', async () => {
    const { commonjs, module } = projects as Record<string, Awaited<ReturnType<typeof fixture>>>;
    const again = await module!.attempt('node', [module!.main, 'types'], { SMTP: 'secret' });
    expect(again.stdout).toBe('src/.tagliatelle is up to date.\n');
    expect(generated(module!)).toEqual(generated(commonjs!));
    expect(JSON.stringify(generated(module!))).not.toContain(
      path.basename(path.dirname(module!.dir)),
    );
  });
});

const routeReading = (
  name: string,
  prop: string,
) => `import type { Props } from './+types/${name}.js';
export const GET = ({ ${prop} }: Props<'GET'>) => ${prop};`;

function smallApp(files: Files = {}) {
  return projectWith({
    'tsconfig.json': tsconfig(),
    'src/app.tsx': appOf(
      '<Server><Provider name="word" useValue="hi"><Routes dir="./routes" /></Provider></Server>',
    ),
    'src/routes/a.ts': routeReading('a', 'word'),
    'src/routes/old/b.ts': routeReading('b', 'word'),
    ...files,
  });
}

it('rewrites only what has changed, removes what is stale, and keeps its types through a failure', async () => {
  const project = smallApp({ 'src/.tagliatelle/mine.txt': 'not generated' });
  await project.cli('types');
  const kept = path.join(project.dir, 'src/.tagliatelle/routes/+types/a.d.ts');
  fs.utimesSync(kept, 1, 1);

  fs.rmSync(path.join(project.dir, 'src/routes/old'), { recursive: true });
  project.write({ 'src/routes/c.ts': routeReading('c', 'word') });
  expect((await project.cli('types')).stdout).toBe('Updated 3 files in src/.tagliatelle.\n');
  expect(fs.statSync(kept).mtimeMs).toBe(1000);
  expect(fs.existsSync(path.join(project.dir, 'src/.tagliatelle/routes/old'))).toBe(false);
  const good = generated(project);
  expect(good).toMatchObject({ '.gitignore': '*\n', 'mine.txt': 'not generated' });

  project.write({ 'src/routes/c.ts': 'throw new Error("half written");' });
  const { code, output } = await project.cli('types');
  expect([code, output]).toEqual([1, expect.stringContaining('half written')]);
  expect(output).not.toMatch(STACK_FRAME);
  expect(generated(project)).toEqual(good);
});

it('says what tsconfig.json lacks', async () => {
  const project = smallApp({ 'tsconfig.json': tsconfig({ rootDirs: undefined }) });
  expect((await project.cli('types')).output).toContain(
    'Add "rootDirs": ["src", "src/.tagliatelle"]',
  );
});

it('keeps the types of props beneath 120 providers and 80 layers', async () => {
  const range = (length: number) => Array.from({ length }, (_, index) => index);
  const tags = [
    ...range(120).map((n) => [`<Provider name="p${n}" useValue={${n}}>`, '</Provider>']),
    ...range(80).map((n) => [`<Middleware use={layers.m${n}}>`, '</Middleware>']),
  ];
  const tree = tags.reduceRight(
    (inner, [open, close]) => open + inner + close,
    '<Routes dir="./routes" />',
  );
  const layer = (n: number) =>
    `export const m${n} = (props: Props<'m${n}'>) => ({ a${n}: props.${n ? `a${n - 1}` : 'p0'}, same${n % 64}: ${n} });`;
  const project = smallApp({
    'src/app.tsx': appOf(`<Server>${tree}</Server>`, "import * as layers from './layers.js';"),
    'src/layers.ts': [
      "import type { Props } from './+types/layers.js';",
      ...range(80).map(layer),
    ].join('\n'),
    'src/routes/a.ts': `import type { Props } from './+types/a.js';
      export const GET = ({ p0, p119, a0, a79, same0 }: Props<'GET'>): string[] => [p0, p119, a0, a79, same0];`,
    'src/routes/old/b.ts': 'export const GET = () => 1;',
  });
  await withTools(project);
  await project.cli('types');
  const errors = (await compile(project, '7')).trim().split('\n');
  expect(errors).toEqual(
    Array(5).fill(expect.stringContaining("'number' is not assignable to type 'string'")),
  );
});

describe('dev', () => {
  const startDev = (project: ReturnType<typeof smallApp>) =>
    project.start('node', [project.main, 'dev', '--port', '0', '--host', '127.0.0.1']);

  it('writes the types at each restart, even when a provider fails to start', async () => {
    const project = smallApp({
      'src/app.tsx': appOf(
        '<Server><Provider name="word" useFactory={() => { throw new Error("down"); }}><Routes dir="./routes" /></Provider></Server>',
      ),
    });
    const command = startDev(project);
    try {
      await command.waitFor(/did not start/);
      expect(Object.keys(generated(project))).toContain('routes/+types/a.d.ts');
      project.write({ 'src/routes/c.ts': routeReading('c', 'word') });
      await command.waitFor(/did not start[^]*did not start/);
      expect(Object.keys(generated(project))).toContain('routes/+types/c.d.ts');
    } finally {
      await command.stop('SIGKILL');
    }
  });

  it('writes nothing in a project that has not asked for types', async () => {
    const project = smallApp({ 'tsconfig.json': tsconfig({ rootDirs: undefined }) });
    const command = startDev(project);
    await command.waitFor(/Serving/).finally(() => command.stop('SIGTERM'));
    expect(fs.existsSync(path.join(project.dir, 'src/.tagliatelle'))).toBe(false);
  });
});

it("compiles the manual's example app, and its client", async () => {
  const page = fs.readFileSync(path.join(checkout, 'docs/types.md'), 'utf8');
  const blocks = new MarkdownIt().parse(page, {}).filter(({ type }) => type === 'fence');
  const files = blocks.flatMap(({ content }) => {
    const name = /^\/\/ (\S+\.tsx?)\n/.exec(content)?.[1];
    return name ? [[name, content]] : [];
  });
  expect(files.length).toBeGreaterThan(3);
  const project = projectWith({
    ...Object.fromEntries(files),
    'package.json': { type: 'module' },
    'tsconfig.json': { ...tsconfig({ rootDir: '.', noEmit: true }), include: ['src', 'web'] },
  });
  await withTools(project, ['zod', 'openapi-fetch']);
  expect(await project.cli('client', '--out', 'web/api.d.ts')).toMatchObject({
    code: 0,
    output: 'Wrote 1 route to web/api.d.ts.\n',
  });
  expect(await compile(project, '7')).toBe('');
});
