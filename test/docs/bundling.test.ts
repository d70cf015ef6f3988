import fs from 'node:fs';
import path from 'node:path';
import { compile, tsconfig, withTools } from '../cli/compilers';
import { useWorkspace } from '../cli/workspace';
import { INSTALL_TIMEOUT } from '../support/packed';
import { fileOf, stepsOf } from './steps';

const projectWith = useWorkspace();

it(
  "compiles the page's examples beside a route folder",
  async () => {
    const blocks = stepsOf('docs/bundling.md').flatMap((step) => step.blocks);
    const files = blocks.filter(({ language }) => language === 'tsx').map(fileOf);
    expect(files).toHaveLength(2);
    const project = projectWith({
      ...Object.fromEntries(files),
      'src/routes/index.ts': "export const GET = () => 'Hello';",
      'package.json': { type: 'module' },
      'tsconfig.json': tsconfig({ noEmit: true }),
    });
    await withTools(project, ['vitest']);
    // Vite is installed as a dependency of vitest.
    const modules = path.join(project.dir, 'node_modules');
    const vite = path.join(fs.realpathSync(path.join(modules, 'vitest')), '../vite');
    fs.symlinkSync(vite, path.join(modules, 'vite'), 'junction');

    await project.cli('modules', 'src/routes');
    expect(await compile(project, '7')).toBe('');
  },
  INSTALL_TIMEOUT,
);
