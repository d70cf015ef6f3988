import fs from 'node:fs';
import path from 'node:path';
import { run } from '../support/commands';
import { checkout, temporaryFolder } from '../support/folders';

/** Who imports what, and the rule that has to object. */
const IMPORTS: [from: string, to: string, rule?: string][] = [
  ['plan/a', '../components/target', 'plan-imports-only-earlier-rows'],
  ['http/a', '../tasks/target', 'http-imports-only-earlier-rows'],
  ['pipeline/a', 'fastify', 'no-fastify'],
  ['container/a', '../jsx/target', 'no-jsx-in-the-container'],
  ['app/a', '../index', 'only-entry-points-import-the-index'],
  ['utils/a', '../jsx/target', 'every-folder-has-a-row'],
  ['integrations/one/a', '../../http/target', 'integrations-import-the-index-and-the-seam'],
  ['integrations/one/b', '../two/target', 'integrations-import-the-index-and-the-seam'],
  ['integrations/one/c', '../seam/index'],
  ['integrations/one/d', '../../index'],
  ['components/a', '../plan/target'],
  ['http/b', 'fastify'],
];

it('refuses each import that runs against the layout, and no other', async () => {
  const cwd = temporaryFolder();
  const write = (name: string, text: string) => {
    fs.mkdirSync(path.dirname(path.join(cwd, name)), { recursive: true });
    fs.writeFileSync(path.join(cwd, name), text);
  };
  try {
    fs.symlinkSync(path.join(checkout, 'node_modules'), path.join(cwd, 'node_modules'), 'junction');
    write('tsconfig.json', '{}');
    for (const [from, to] of IMPORTS) {
      write(`src/${from}.ts`, `import type {} from '${to}';`);
      if (to.startsWith('.')) write(`${path.join('src', from, '..', to)}.ts`, 'export {};');
    }
    const cruiser = path.join(checkout, 'node_modules/.bin/depcruise');
    const config = path.join(checkout, '.dependency-cruiser.cjs');
    const { stdout } = await run(cruiser, ['src', '-c', config, '-T', 'json'], { cwd });

    const { violations } = JSON.parse(stdout).summary as {
      violations: { from: string; rule: { name: string; severity: string } }[];
    };
    expect(
      violations.map(({ from, rule }) => `${rule.severity} ${from} ${rule.name}`).sort(),
    ).toEqual(
      IMPORTS.flatMap(([from, , rule]) => (rule ? `error src/${from}.ts ${rule}` : [])).sort(),
    );
  } finally {
    fs.rmSync(cwd, { recursive: true, force: true });
  }
});

it('gives no two folders of the source one name, and http/ at most four files of its own', () => {
  const source = path.join(checkout, 'src');
  const entries = fs.readdirSync(source, { recursive: true, withFileTypes: true });
  const names = entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
  const http = fs.readdirSync(path.join(source, 'http')).filter((name) => name.endsWith('.ts'));

  expect(names.filter((name, at) => names.indexOf(name) !== at)).toEqual([]);
  expect(http.length).toBeLessThanOrEqual(4);
});
