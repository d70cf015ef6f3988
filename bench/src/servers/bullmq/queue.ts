import { Queue, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { INPUT, repeatJobs, workJob } from '../../work/batches.js';

const connection = new Redis(process.env.REDIS_URL!, { maxRetriesPerRequest: null });
const defaultJobOptions = {
  attempts: 3,
  backoff: { type: 'exponential', delay: 1000 },
  removeOnComplete: true,
};
const queue = new Queue('posts', { connection, defaultJobOptions });
new Worker('posts', async (job) => workJob(job.data), { connection, concurrency: 10 });

await repeatJobs(() => queue.add('show', INPUT));
