import { showPost } from './calls.js';
import type { Post } from './posts.js';

/** The override of the testing scenario, with the request that reaches it and the right answer. */
export const fakeDatabase = { findPost: (): Post => ({ id: 1, title: 'Fake', authorId: 7 }) };
export const testRequest = {
  method: 'GET',
  url: showPost.path,
  headers: showPost.headers,
} as const;
export const fakeAnswer = '{"id":1,"title":"Fake","editable":true}';

/** Prints, as JSON, the milliseconds until the first test, and those of each test. */
export async function timeTests(runTest: () => Promise<string>): Promise<void> {
  const imports = performance.now();
  const runs: number[] = [];
  while (runs.length < 31) {
    const from = performance.now();
    const body = await runTest();
    runs.push(performance.now() - from);
    if (body !== fakeAnswer) throw new Error(`A test got ${body}, not ${fakeAnswer}`);
  }
  console.log(JSON.stringify({ imports, runs }));
}
