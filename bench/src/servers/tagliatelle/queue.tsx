import { start, Task, type TaskProps } from 'tagliatelle';
import { Queue, type JobQueue } from 'tagliatelle/queue';
import { Redis } from 'tagliatelle/redis';
import { INPUT, repeatJobs, workJob } from '../../work/batches.js';

const app = await start(
  <Redis url={process.env.REDIS_URL}>
    <Queue name="posts" store="redis" concurrency={10}>
      <Task name="show" handler={({ input }: TaskProps<typeof INPUT>) => workJob(input)} />
    </Queue>
  </Redis>,
  { work: true },
);
const queue: JobQueue = app.get('queue');

await repeatJobs(() => queue.add('show', INPUT));
