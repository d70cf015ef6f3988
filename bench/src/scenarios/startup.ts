import { checkAnswers, checkPackages } from '../harness/fairness.js';
import { profile } from '../harness/profile.js';
import { atMost, median, whole, type Row } from '../harness/report.js';
import { Subject } from '../harness/subject.js';
import { providerOf, routePath } from '../work/large-app.js';
import { alternate, milliseconds, timeRatio, type Scenario, type Settings } from './scenario.js';

const LARGE = 1000;
const SMALL = 100;

async function start(subject: Subject, name: string, routes: number) {
  const module = `${name}/large`;
  const started = await subject.ask('serve', { module, variant: String(routes) });
  await checkPackages(subject, module);
  for (const index of [0, routes - 1]) {
    await checkAnswers([{ name, port: started.port }], {
      method: 'GET',
      path: routePath(index).replace(':id', '1'),
      headers: {},
      expected: JSON.stringify({ service: providerOf(index) }),
    });
  }
  return started;
}

async function measureSize(routes: number, { rounds }: Settings) {
  const time = (name: string) => async () => {
    await using subject = new Subject({});
    const spans = await start(subject, name, routes);
    return { imports: milliseconds(spans.imports), start: milliseconds(spans.start) };
  };
  const pairs = await alternate(rounds, time('tagliatelle'), time('fastify'));
  const label = `Start-up, ${whole(routes)} routes and ${providerOf(routes)} providers`;
  const target = routes === LARGE ? atMost(1.5) : undefined;
  const rows: Row[] = [
    {
      measure: `${label}, without imports / Fastify`,
      target,
      ...timeRatio(pairs, ({ start }) => start),
    },
    {
      measure: `${label}, with imports / Fastify`,
      target,
      ...timeRatio(pairs, ({ imports, start }) => imports + start),
    },
  ];
  return { rows, share: median(pairs.map(([ours, theirs]) => ours.start - theirs.start)) };
}

export const startup: Scenario = {
  method: ({ rounds }) =>
    `Start-up: time until listening, in ${rounds} fresh unpinned processes a side. The routes are ` +
    'inline, each beneath all of the providers; Fastify has the routes alone. Our share is our ' +
    "time less Fastify's, without imports. Node's own start is never counted.",

  async measure(settings) {
    const large = await measureSize(LARGE, settings);
    const small = await measureSize(SMALL, settings);
    const growth: Row = {
      measure: 'Our share of start-up, full size / a tenth (10 is linear)',
      target: atMost(LARGE / SMALL),
      // A share that is lost in the noise gives no ratio.
      samples: large.share > 0 && small.share > 0 ? [large.share / small.share] : [],
      detail: `${large.share.toFixed(1)} and ${small.share.toFixed(1)} ms`,
    };
    return [...large.rows, ...small.rows, growth];
  },

  profile: async () => [
    await profile('startup', {}, async (subject) => {
      const spans = await start(subject, 'tagliatelle', LARGE);
      return spans.start;
    }),
  ],
};
