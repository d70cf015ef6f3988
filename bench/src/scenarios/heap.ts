import { isDeepStrictEqual } from 'node:util';
import { loadWithAborts, PER_CONNECTION } from '../harness/aborting-client.js';
import { send } from '../harness/fairness.js';
import { atMost, whole } from '../harness/report.js';
import { Subject } from '../harness/subject.js';
import { showPost } from '../work/calls.js';
import type { Scenario, Settings } from './scenario.js';

const nodeFlags = ['--expose-gc'];

async function soak(subject: Subject, { requests }: Settings) {
  const connections = Math.ceil(requests / PER_CONNECTION);
  const early = Math.ceil(connections / 10);
  const { port } = subject;
  const read = async () =>
    JSON.parse((await send(port, { ...showPost, path: '/heap' })).body) as {
      megabytes: number;
      counts: unknown;
    };
  await subject.listening();
  await loadWithAborts(port, showPost, early);
  const { megabytes: before } = await read();
  await loadWithAborts(port, showPost, connections - early);
  const { megabytes: after, counts } = await read();

  const sent = connections * PER_CONNECTION;
  const expected = { made: sent, disposed: sent, aborted: connections };
  if (!isDeepStrictEqual(counts, expected)) {
    const [saw, wanted] = [counts, expected].map((value) => JSON.stringify(value));
    throw new Error(`The server counted ${saw}, not ${wanted}.`);
  }
  return { before, after, sent, first: early * PER_CONNECTION, aborted: connections };
}

export const heap: Scenario = {
  table: 'process',
  async measure(settings) {
    await using subject = await Subject.run(
      { module: 'tagliatelle/heap' },
      { core: settings.cores.server, nodeFlags },
    );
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
};
