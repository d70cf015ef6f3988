import { start, type RunningApp, type TagliatelleNode } from 'tagliatelle';

const open: RunningApp[] = [];

afterEach(() => Promise.all(open.splice(0).map((app) => app.close())));

/** Starts a tree with no port, and closes it when the test ends. */
export async function startTasks(tree: TagliatelleNode, options?: { work?: boolean }) {
  const app = await start(tree, options);
  open.push(app);
  return app;
}

/** A promise that the test settles. */
export function gate<Value = void>() {
  let open!: (value: Value) => void;
  let fail!: (error: unknown) => void;
  const passed = new Promise<Value>((resolve, reject) => ([open, fail] = [resolve, reject]));
  return { passed, open, fail };
}

/** Lets every callback that is ready run. */
export const settle = () => new Promise((resolve) => setImmediate(resolve));
