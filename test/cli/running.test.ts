import { useWorkspace } from './workspace';

const projectWith = useWorkspace();

// It has no Server, as a worker's tree need not.
const FILES = {
  'src/app.tsx': `import { Middleware, Provider, Task } from 'tagliatelle';
import { Queue } from 'tagliatelle/queue';
const open = async () => (console.log('opened'), { count: async () => 3 });
const wait = ({ signal }: any) => new Promise((_, reject) => {
  setInterval(() => {}, 1000);
  signal.onabort = () => reject(signal.reason);
  console.log('waiting');
});
const fail = () => { throw new TypeError('No such user', { cause: new Error('No rows') }); };
export default () => (
  <Provider name="db" useFactory={open} dispose={() => console.log('disposed')}>
    <Queue name="mail">
      <Middleware use={() => ({ user: 'ann' })}>
        <Task name="echo" handler={({ input, user, log }) => (log.warn('noise'), { input, user, ids: new Set([1n]) })} />
      </Middleware>
      <Task name="strict" schema={{ type: 'number' }} handler={({ input }) => console.log('job', input)} />
      <Task name="tick" cron="* * * * * *" handler={({ queue }) => queue.add('strict', 5)} />
      <Task name="fail" handler={fail} />
      <Task name="wait" handler={wait} />
      <Task name="hang" handler={() => new Promise(() => {})} />
    </Queue>
  </Provider>
);`,
};

describe('run', () => {
  it('prints only the result, and closes the app', async () => {
    const { code, stdout, output } = await projectWith(FILES).cli('run', 'echo', '--input', 'null');
    expect([code, JSON.parse(stdout)]).toEqual([0, { input: null, user: 'ann', ids: ['1'] }]);
    expect(output).toMatch(/opened[^]*disposed/);
    expect(output).toContain('noise');
  });

  it('runs the jobs that the task left in memory', async () => {
    expect((await projectWith(FILES).cli('run', 'tick')).output).toMatch(/job 5\n[^]*disposed/);
  });

  it.each([
    [['ecko'], /^TAG_UNKNOWN_TASK.*\n +Did you mean "echo"\?\n.*\n$/],
    [['strict', '--input', '"a"'], /failed: Validation failed[^]*disposed/],
    [['fail'], /failed: TypeError: No such user \(src\/app.tsx:9\)\n +Cause: No rows[^]*disposed/],
    [['hang'], /never finished/],
  ])('fails for %j', async (args, message) => {
    const { code, stdout, output } = await projectWith(FILES).cli('run', ...args);
    expect([code, stdout, output]).toEqual([1, '', expect.stringMatching(message)]);
  });

  it('aborts the task on a signal, closes the app, and does not pass for a success', async () => {
    const project = projectWith(FILES);
    const command = project.start('node', [project.main, 'run', 'wait']);
    await command.waitFor(/waiting/);
    const { code, output } = await command.stop('SIGINT');
    expect([code, output]).toEqual([1, expect.stringMatching(/stopped by SIGINT[^]*disposed/)]);
  });
});

it('works the schedules and the queues until a signal comes', async () => {
  const project = projectWith(FILES);
  const command = project.start('node', [project.main, 'work']);
  await command.waitFor(/job 5/).catch(() => undefined);
  const { code, output } = await command.stop();
  expect(code).toBe(0);
  expect(output).toMatch(/Working src\/app.tsx: 1 queue and 1 schedule[^]*job 5[^]*disposed/);
});

it('gives a prompt the singletons, get and run, and closes the app after its last line', async () => {
  const project = projectWith({
    ...FILES,
    'lines.js': `await db.count()\nnothing\nconst got = await run(\n'echo', 1)\ngot.user\nget('db') === db`,
  });
  const { code, stdout } = await project.attempt('sh', [
    '-c',
    'node "$0" repl < lines.js',
    project.main,
  ]);
  expect(code).toBe(0);
  expect(stdout).toMatch(/^3\n[^]*nothing is not defined[^]*'ann'\ntrue\ndisposed/m);
});

it('checks and lists a tree that has only tasks', async () => {
  const project = projectWith(FILES);
  expect((await project.cli('check', '--strict')).stdout).toContain(
    'No faults in 0 routes, 6 tasks',
  );
  expect((await project.cli('explain', 'task', 'tick')).stdout).toContain(
    'Task(tick) is run by its name, and by cron * * * * * *, and by queue mail',
  );
});
