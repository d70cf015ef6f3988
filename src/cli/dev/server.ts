import type { AddressInfo } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { serve } from '../../app/render';
import { loadApp } from '../load/load-app';
import { withThrowers } from '../survey';
import { exitWith, printFailure, printWarning } from '../terminal';
import { keepTypesFresh } from '../types/keep-fresh';
import { hiddenValueWarnings } from '../warnings';
import { watchReads } from '../warnings/live-reads';
import { CLOSE_TIMEOUT, type Address, type Report } from './protocol';

// This is the entry script of the process that `dev` starts for each run of the app.

let typing: Promise<void> | undefined;

async function start(file: string, address: Address): Promise<FastifyInstance> {
  const fastify = await serve(await loadApp(file), {
    entryFile: file,
    server: { ...address, drainDelay: 0 },
    watchProps(inspection) {
      for (const warning of hiddenValueWarnings(inspection)) printWarning(warning);
      return watchReads(inspection, printWarning);
    },
    onPlan({ nodes }, inspection) {
      report({ routeFolders: nodes.flatMap(({ folder }) => folder ?? []) });
      typing = keepTypesFresh(inspection, file);
    },
  });
  const { port } = fastify.server.address() as AddressInfo;
  report({ serving: { origin: fastify.listeningOrigin, port } });
  return fastify;
}

function report(message: Report): void {
  if (process.connected) process.send?.(message);
}

async function fail(error: unknown): Promise<never> {
  printFailure(withThrowers(error));
  // The types do not depend on whether the database is up.
  await typing;
  return exitWith(1);
}

const [file, address] = process.argv.splice(2) as [string, string];
const started = start(file, JSON.parse(address) as Address).catch(fail);

function stop(): void {
  setTimeout(() => process.exit(1), CLOSE_TIMEOUT);
  started.then((fastify) => fastify.close()).then(() => exitWith(0), fail);
}

// The channel also closes when the supervisor is killed, so this process never outlives it.
process.on('disconnect', stop);
if (!process.connected) stop();
// Node goes on reporting each module that it loads, even when the channel has closed.
process.on('error', stop);
