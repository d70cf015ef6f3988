export type { JobQueue } from './job-queue';
export { Queue } from './queue';
