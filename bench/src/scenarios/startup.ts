import { checkAnswers } from '../harness/fairness.js';
import { now, profile, type Span } from '../harness/profile.js';
import { atMost } from '../harness/report.js';
import { Subject } from '../harness/subject.js';
import { providerOf, routePath } from '../work/large-app.js';
import { alternate, timeRatio, type Scenario } from './scenario.js';

const ROUTES = 1000;
// One start takes under a second, and varies by a tenth.
export const STARTS_PER_ROUND = 3;
const scriptOf = (name: string) => ({ module: `${name}/large`, variant: String(ROUTES) });

async function start(name: string, nodeFlags?: string[]): Promise<Span> {
  const from = now();
  await using subject = await Subject.run(scriptOf(name), { nodeFlags });
  await subject.listening();
  const to = now();
  for (const index of [0, ROUTES - 1]) {
    await checkAnswers([subject], {
      method: 'GET',
      path: routePath(index).replace(':id', '1'),
      headers: {},
      expected: JSON.stringify({ service: providerOf(index) }),
    });
  }
  return { from, to };
}

export const startup: Scenario = {
  table: 'process',
  async measure({ rounds }) {
    const pairs = await alternate(
      rounds * STARTS_PER_ROUND,
      () => start('tagliatelle'),
      () => start('fastify'),
    );
    const measure = 'Start-up, 1,000 routes and 500 providers / Fastify';
    return [
      { measure, target: atMost(1.3), ...timeRatio(pairs, ({ from, to }) => (to - from) / 1000) },
    ];
  },
  profile: async () => [
    await profile(scriptOf('tagliatelle'), (flags) => start('tagliatelle', flags)),
  ],
};
