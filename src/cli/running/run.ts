import { Stream } from 'node:stream';
import { toRunningApp } from '../../app/start';
import { Mistake } from '../mistake';
import { print, printFailure, reserveStdout, thrownAt } from '../terminal';
import { closeApp, openApp } from './open-app';

/** Runs one task, and prints its result. Everything else goes to standard error. */
export async function run(file: string, name: string, input: unknown): Promise<number> {
  reserveStdout();
  // A signal, or a promise that nothing settles, may end the process before the task has succeeded.
  process.exitCode = 1;
  process.once('beforeExit', () =>
    printFailure(
      `The task "${name}" never finished: something awaits a promise that nothing will settle.`,
    ),
  );
  const app = await openApp(file, ({ workforce }) => workforce.tasks.named(name));
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.once(signal, () => controller.abort(new Error(`It was stopped by ${signal}.`)));
  }
  try {
    print(toJson(await toRunningApp(app).run(name, input, { signal: controller.signal }), name));
    process.exitCode = 0;
  } catch (error) {
    printFailure(
      error instanceof Mistake ? error : `The task "${name}" failed: ${reasonOf(error)}`,
    );
  }
  return (await closeApp(app)) || process.exitCode;
}

function toJson(result: unknown, name: string): string {
  try {
    return JSON.stringify(result, keepingContents, 2) ?? 'null';
  } catch (error) {
    const [why] = (error as Error).message.split('\n');
    throw new Mistake(`The task "${name}" ran, but JSON cannot carry its result. ${why}`);
  }
}

/** JSON would refuse the first of these, and print the others as `{}`. */
function keepingContents(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (value instanceof Stream) throw new Error('It holds a stream.');
  if (value instanceof Error) return { ...value, name: value.name, message: value.message };
  if (value instanceof Map) return Object.fromEntries(value);
  return value instanceof Set ? [...value] : value;
}

function reasonOf(error: unknown): string {
  const chain = new Set([error]);
  for (const link of chain) if (link instanceof Error && link.cause) chain.add(link.cause);
  const lines = [...chain].map((link) => {
    const { name = 'Error', message } = Object(link) as Partial<Error>;
    const place = thrownAt(link);
    const kind = /^(?:Http|Tagliatelle)?Error$/.test(name) ? '' : `${name}: `;
    return `${kind}${message ?? String(link)}${place ? ` (${place})` : ''}`;
  });
  return lines.join('\n  Cause: ');
}
