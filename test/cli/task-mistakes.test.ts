import { useWorkspace } from './workspace';

const projectWith = useWorkspace();

const projectOf = (tree: string, above = '') =>
  projectWith({
    'src/app.tsx': `import { Provider, Task } from 'tagliatelle';
import { Queue } from 'tagliatelle/queue';
${above}
export default () => ${tree};`,
  });

describe('run --input', () => {
  const echo = (input: string) =>
    projectOf('<Task name="echo" handler={({ input }) => input} />').cli(
      ...['run', 'echo', '--input', input],
    );

  it.each(['9007199254740992', '-1e999'])('refuses %s, which it might change', async (number) => {
    expect(await echo(`{"id": ${number}}`)).toMatchObject({
      code: 1,
      stdout: '',
      output: expect.stringContaining(`${number} cannot be held exactly`),
    });
  });

  it('takes long numbers that it can hold, and any digits in text', async () => {
    const input = '[9007199254740991, 1e21, 0.12345678901234567, "\\" 12345678901234567890"]';
    expect(JSON.parse((await echo(input)).stdout)).toEqual(JSON.parse(input));
  });
});

describe('check', () => {
  it('warns of a schedule whose schema needs input', async () => {
    const { output } = await projectOf(`<>
      <Task name="needy" cron="0 3 * * *" schema={{ type: 'object' }} handler={() => 1} />
      <Task name="unscheduled" schema={{ type: 'object' }} handler={() => 1} />
      <Task name="content" cron="0 3 * * *" schema={{}} handler={() => 1} />
    </>`).cli('check');
    expect(output.match(/^warning.*/gm)).toEqual([
      expect.stringMatching(/Task\(needy\).*a scheduled run has no input/),
    ]);
  });

  it('warns that bullmq is missing where an optional store is provided', async () => {
    const hide = `const Module = require('node:module');
      const resolve = Module._resolveFilename;
      Module._resolveFilename = (id: string, ...rest: unknown[]) => resolve(id === 'bullmq' ? 'absent' : id, ...rest);`;
    const queue = (name: string) =>
      `<Queue name="${name}" store={{ token: 'redis', optional: true }}><Task name="${name}" handler={() => 1} /></Queue>`;
    const tree = `<>${queue('alone')}<Provider name="redis" useFactory={() => ({})}>${queue('stored')}</Provider></>`;
    expect((await projectOf(tree, hide).cli('check')).output.match(/^warning.*/gm)).toEqual([
      expect.stringMatching(/Queue\(stored\).*npm install bullmq/),
    ]);
    expect(await projectOf(tree).cli('check', '--strict')).toMatchObject({ code: 0 });
  });
});
