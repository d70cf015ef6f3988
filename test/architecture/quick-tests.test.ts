import path from 'node:path';
import filter from '../support/quick-filter.cjs';

const inTests = (name: string) => path.join(__dirname, '..', name);

it('leaves out of the quick run each test that starts a program or a compiler, however indirectly', () => {
  const quick = ['pipeline/middleware.test.tsx', 'docs/links.test.ts'].map(inTests);
  const slow = ['app/signals.test.ts', 'cli/graph.test.tsx', 'docs/examples.test.ts'].map(inTests);
  expect(filter([...slow, ...quick])).toEqual({ filtered: quick });
});
