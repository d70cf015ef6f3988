import { EventEmitter, once } from 'node:events';
import type { PostView } from './posts.js';

export const INPUT = { id: '42', user: { id: 7, name: 'reader' } };
const JOBS = 100;
const RUNS = 1000;

/** Runs a task for ever, and prints the count so far after each batch. */
export async function repeatTask(run: () => Promise<PostView>): Promise<never> {
  for (let count = 1; ; count++) {
    if (!(await run()).editable) throw new Error('A task gave the wrong result.');
    if (count % RUNS === 0) await new Promise((done) => process.stdout.write(`${count}\n`, done));
  }
}

const progress = new EventEmitter();
let worked = 0;

export function workJob({ id }: typeof INPUT): void {
  if (id === INPUT.id && ++worked % JOBS === 0) progress.emit('batch');
}

/** Adds a batch of jobs, waits until all have run, prints the count so far, and begins again. */
export async function repeatJobs(add: () => Promise<unknown>): Promise<never> {
  for (;;) {
    await Promise.all([once(progress, 'batch'), ...Array.from({ length: JOBS }, add)]);
    console.log(String(worked));
  }
}
