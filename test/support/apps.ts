import type { FastifyInstance } from 'fastify';
import { createApp, h, Logger, Server, TagliatelleError, type TagliatelleNode } from 'tagliatelle';

const open: FastifyInstance[] = [];

afterEach(() => Promise.all(open.splice(0).map((app) => app.close())));

/** Starts a whole tree, and closes it when the test ends. */
export async function startTree(tree: TagliatelleNode): Promise<FastifyInstance> {
  const app = await createApp(tree);
  open.push(app);
  return app;
}

/** A stream for `<Logger stream>` that keeps what is written. */
export function logSink() {
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  const lines: any[] = [];
  return { lines, stream: { write: (line: string) => void lines.push(JSON.parse(line)) } };
}

/** Starts `children` under a `Server`. Warnings and errors go to `logs`, not to the terminal. */
export async function startApp(
  children: TagliatelleNode,
  props: Parameters<typeof Server>[0] = {},
) {
  const { lines, stream } = logSink();
  const app = await startTree(h(Server, props, h(Logger, { level: 'warn', stream }), children));
  return Object.assign(app, { logs: lines });
}

/** The error with which a whole tree refuses to start. */
export async function startupError(tree: TagliatelleNode): Promise<TagliatelleError> {
  const outcome = await startTree(tree).catch((error: unknown) => error);
  if (outcome instanceof TagliatelleError) return outcome;
  throw outcome instanceof Error ? outcome : new Error('The app started.');
}

/** Listens on a free loopback port, and gives the URL. */
export function listen(app: FastifyInstance): Promise<string> {
  return app.listen({ host: '127.0.0.1', port: 0 });
}

/** Resolves once `condition` holds. */
export async function until(condition: () => unknown): Promise<void> {
  const deadline = Date.now() + 25_000;
  while (!condition()) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${String(condition)}`);
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
}
