import { inspect, type Inspection, type InspectOptions } from '../app/inspect';
import type { Fault } from '../errors/fault';
import { faultsOf, TagliatelleError } from '../errors/tagliatelle-error';
import { Rehearsal } from './rehearsal';
import { thrownAt } from './terminal';

/** An inspection, with a router to put questions to. The router is whole only if there are no faults. */
export interface Survey extends Inspection {
  router: Pick<Rehearsal, 'find'>;
}

/** Finds out all that can be known of an app without calling a provider or a plugin. */
export async function survey(app: unknown, entryFile?: string): Promise<Survey> {
  const inspection = await inspectAnyApp(app, { ignoresStalls: true, entryFile });
  const router = new Rehearsal(inspection);
  // Fastify would only repeat, in its own words, the faults that we have found.
  if (inspection.faults.length === 0) await router.mount();
  return {
    ...inspection,
    router,
    faults: [...inspection.faults, ...router.faults].map(withThrower),
  };
}

/** A tree of tasks alone is for `start`, which needs no `Server` around it. */
async function inspectAnyApp(app: unknown, options: InspectOptions): Promise<Inspection> {
  const inspection = await inspect(app, options);
  if (!inspection.faults.some(({ code }) => code === 'TAG_INVALID_ROOT')) return inspection;
  const worker = await inspect(app, { ...options, implicitServer: true });
  return worker.plan.tasks.length > 0 && worker.plan.routes.length === 0 ? worker : inspection;
}

/** `error`, with the place of each fault's cause if it is one of ours. */
export function withThrowers(error: unknown): unknown {
  if (!(error instanceof TagliatelleError)) return error;
  return new TagliatelleError(faultsOf(error, {} as Fault).map(withThrower));
}

/** We print no stack traces, so a fault has to say where its cause was thrown. */
function withThrower(fault: Fault): Fault {
  const place = thrownAt(fault.cause);
  return place ? { ...fault, details: [...(fault.details ?? []), `Thrown at ${place}`] } : fault;
}
