import { setTimeout as sleep } from 'node:timers/promises';
import { start, Task } from 'tagliatelle';
import { Queue, type JobQueue } from 'tagliatelle/queue';
import { z } from 'zod';

it('runs a job that the last job adds and does not await', async () => {
  const seen: unknown[] = [];
  const slowly = z.number().refine(async () => await sleep(50, true));
  const app = await start(
    <Queue name="chain">
      <Task
        name="count"
        schema={slowly}
        handler={({ queue, input }) => {
          seen.push(input);
          if (input < 3) queue.add('count', input + 1).catch((error: Error) => seen.push(error));
        }}
      />
    </Queue>,
  );
  await app.get<JobQueue>('queue').add('count', 1);
  await app.close();

  expect(seen).toEqual([1, 2, 3]);
});
