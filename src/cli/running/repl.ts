import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { start, type REPLServer } from 'node:repl';
import { PassThrough } from 'node:stream';
import type { AssembledApp } from '../../app/assemble';
import { toRunningApp } from '../../app/start';
import { isDatabaseMap, lifetimeOf, membersOf } from '../reports/providers';
import { printAside } from '../terminal';
import { closeApp, openApp } from './open-app';

/** A prompt with the app's providers started. Leaving it closes the app. */
export async function repl(file: string): Promise<number> {
  const app = await openApp(file);
  const names = singletonNames(app);
  const at = names.length > 0 ? `, and by name: ${names.join(', ')}` : '';
  printAside(`You have get(token), await run(task, input)${at}. Ctrl-D closes the app.`);

  const script = process.stdin.isTTY ? undefined : new PassThrough();
  const server = start({
    prompt: script ? '' : 'tagliatelle> ',
    input: script ?? process.stdin,
    output: process.stdout,
    terminal: !script && process.stdout.isTTY,
    ignoreUndefined: script !== undefined,
    breakEvalOnSigint: !script,
  });
  furnish(server.context, app, names);
  server.on('reset', (context) => furnish(context, app, names));
  const left = once(server, 'exit');
  await (script ? Promise.race([left, feed(server, script)]) : left);
  return closeApp(app);
}

function singletonNames({ runtime }: AssembledApp): string[] {
  const tables = [...runtime.container.graph.tables].filter(([scope]) => !scope.isPrivate);
  const names = tables
    .flatMap(([, { byToken }]) => [...byToken])
    .filter(
      ([, binding]) =>
        isDatabaseMap(binding) || membersOf(binding).every((it) => lifetimeOf(it) === 'singleton'),
    )
    .flatMap(([token]) => (typeof token === 'string' ? token : []))
    .filter((name) => /^[\p{L}_$][\p{L}\p{N}_$]*$/u.test(name) && name !== 'get' && name !== 'run');
  return [...new Set(names)].sort();
}

/** The prompt has globals of its own, so a provider called `fetch` or `crypto` hides nothing from the app. */
function furnish(context: object, app: AssembledApp, names: string[]): void {
  const running = toRunningApp(app);
  const define = (name: string, value: unknown): object =>
    Object.defineProperty(context, name, { value, configurable: true, writable: true });
  // The app's `instanceof` would not know the prompt's own.
  for (const shared of [Date, Map, Set]) define(shared.name, shared);
  define('get', running.get);
  define('run', running.run.bind(running));
  for (const name of names) {
    // A name that has several providers says so when it is used.
    const get = (): unknown => running.get(name);
    Object.defineProperty(context, name, {
      get,
      set: (own) => define(name, own),
      configurable: true,
    });
  }
}

/** Left to itself, Node's prompt takes a pipe's next line, or its end, before an `await` is over. */
async function feed(server: REPLServer, input: PassThrough): Promise<void> {
  let onReady = (): void => undefined;
  server.displayPrompt = () => onReady();
  for await (const line of createInterface({ input: process.stdin, crlfDelay: Infinity })) {
    await new Promise<void>((resolve) => {
      onReady = resolve;
      input.write(`${line}\n`);
    });
  }
}
