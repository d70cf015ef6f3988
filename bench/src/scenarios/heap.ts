import { isDeepStrictEqual } from 'node:util';
import { now } from '../child/protocol.js';
import { loadWithAborts, PER_CONNECTION } from '../harness/aborting-client.js';
import { profile } from '../harness/profile.js';
import { atMost, whole } from '../harness/report.js';
import { Subject } from '../harness/subject.js';
import { showPost } from '../work/calls.js';
import type { Scenario, Settings } from './scenario.js';

const nodeFlags = ['--expose-gc'];

async function soak(subject: Subject, { requests }: Settings) {
  const connections = Math.ceil(requests / PER_CONNECTION);
  const early = Math.ceil(connections / 10);
  const { port } = await subject.ask('serve', { module: 'tagliatelle/heap' });
  await loadWithAborts(port, showPost, early);
  const before = (await subject.ask('heapUsed')) / 1e6;
  const from = now();
  await loadWithAborts(port, showPost, connections - early);
  const span = { from, to: now() };
  const after = (await subject.ask('heapUsed')) / 1e6;

  const sent = connections * PER_CONNECTION;
  const expected = { made: sent, disposed: sent, aborted: connections };
  const counts = await subject.ask('counts');
  if (!isDeepStrictEqual(counts, expected)) {
    const [saw, wanted] = [counts, expected].map((value) => JSON.stringify(value));
    throw new Error(`The server counted ${saw}, not ${wanted}.`);
  }
  return { before, after, span, sent, first: early * PER_CONNECTION, aborted: connections };
}

export const heap: Scenario = {
  method: () =>
    'Heap: one run of the workload plus a disposable request-scoped service, over real ' +
    'connections. The client drops every tenth request while its handler runs. The heap is read ' +
    'after forced collections.',

  async measure(settings) {
    await using subject = new Subject({ core: settings.cores.server, nodeFlags });
    const { before, after, sent, first, aborted } = await soak(subject, settings);
    return [
      {
        measure: `Heap growth from request ${whole(first)} to ${whole(sent)}`,
        // A shorter run could hide a leak, so it earns no verdict.
        target: sent >= 1e6 ? atMost(5, ' MB') : undefined,
        samples: [after - before],
        unit: ' MB',
        detail:
          `${before.toFixed(1)} to ${after.toFixed(1)} MB; ` +
          `${whole(aborted)} aborted, ${whole(sent)} disposed`,
      },
    ];
  },

  profile: async (settings) => [
    await profile('heap', { core: settings.cores.server, nodeFlags }, async (subject) => {
      const { span } = await soak(subject, settings);
      return span;
    }),
  ],
};
