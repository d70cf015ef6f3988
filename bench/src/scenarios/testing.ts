import { checkPackages } from '../harness/fairness.js';
import { profile } from '../harness/profile.js';
import { below, median } from '../harness/report.js';
import { Subject } from '../harness/subject.js';
import { alternate, milliseconds, timeRatio, type Scenario } from './scenario.js';

const LATER_TESTS = 30;
const OURS = 'tagliatelle/test-case';

async function timeTests(module: string) {
  await using subject = new Subject({});
  const { imports, runs } = await subject.ask('test', { module, times: 1 + LATER_TESTS });
  await checkPackages(subject, module);
  const [first, ...later] = runs.map(milliseconds);
  return { imports: milliseconds(imports), first: first!, later: median(later) };
}

export const testing: Scenario = {
  method: ({ rounds }) =>
    "Testing: time to build the workload's app with its database overridden, inject one request " +
    `and close, in ${rounds} fresh unpinned processes a side, outside any test runner. A later ` +
    `test is the median of the next ${LATER_TESTS} in the same process.`,

  async measure({ rounds }) {
    const pairs = await alternate(
      rounds,
      () => timeTests(OURS),
      () => timeTests('nest/test-case'),
    );
    const row = (what: string, timeOf: (result: (typeof pairs)[0][0]) => number) => ({
      measure: `createTestApp, ${what} / NestJS testing module`,
      target: below(1),
      ...timeRatio(pairs, timeOf),
    });
    return [
      row('first test with imports', ({ imports, first }) => imports + first),
      row('first test without imports', ({ first }) => first),
      row('a later test', ({ later }) => later),
    ];
  },

  profile: async () => [
    await profile('testing', {}, async (subject) => {
      const { runs } = await subject.ask('test', { module: OURS, times: 300 });
      return { from: runs[1]!.from, to: runs.at(-1)!.to };
    }),
  ],
};
