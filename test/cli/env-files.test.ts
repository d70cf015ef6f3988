import { useWorkspace } from './workspace';

const projectWith = useWorkspace();

it('puts later files over earlier ones, and the real environment over both', async () => {
  const { stdout } = await projectWith({
    'src/app.tsx': `import { Task } from 'tagliatelle';
const { ONE, TWO, PATH } = process.env;
export default () => <Task name="env" handler={() => [ONE, TWO, PATH === 'file']} />;`,
    'a.env': 'ONE=a\nTWO=a\nPATH=file',
    'b.env': 'TWO=b',
  }).cli('run', 'env', '--env-file', 'a.env', '--env-file', 'b.env');
  expect(JSON.parse(stdout)).toEqual(['a', 'b', false]);
});

it('names a file that is missing', async () => {
  const { code, output } = await projectWith({ 'src/app.tsx': '' }).cli(
    'dev',
    '--env-file',
    'no.env',
  );
  expect(code).not.toBe(0);
  // Some versions of Node look for the file themselves, even after the script's name.
  expect(output).toMatch(/no\.env(: not found| does not exist)/);
});
