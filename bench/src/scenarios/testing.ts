import { text } from 'node:stream/consumers';
import { below, median } from '../harness/report.js';
import { Subject } from '../harness/subject.js';
import { alternate, timeRatio, type Scenario } from './scenario.js';

const OURS = 'tagliatelle/test-case';

async function timeTests(module: string) {
  await using subject = await Subject.run({ module }, { stdout: 'pipe' });
  const { imports, runs } = JSON.parse(await text(subject.stdout)) as {
    imports: number;
    runs: number[];
  };
  const [first, ...later] = runs;
  return { imports, first: first!, later: median(later) };
}

export const testing: Scenario = {
  table: 'process',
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
};
