import type { Inspection } from '../../app/inspect';
import { hiddenValues } from './hidden-values';
import { httpInTasks } from './http-in-tasks';
import { missingProps } from './missing-props';
import { Readers } from './readers';
import { foreignTypes } from './types-imports';

/** The warnings that come from reading the user's functions. The app must have no faults. */
export function propWarnings({ plan, graph }: Inspection): string[] {
  const readers = new Readers(plan, graph);
  const all = plan.nodes.flatMap((node) => readers.at(node));
  const checks = [missingProps, httpInTasks, hiddenValues];
  return [
    ...all.flatMap((reader) => checks.flatMap((check) => check(reader, readers))),
    ...foreignTypes(all),
  ];
}

/** For `dev`, which hears of a missing prop when it is read. No run would show these. */
export function hiddenValueWarnings({ plan, graph }: Inspection): string[] {
  const readers = new Readers(plan, graph);
  return plan.nodes
    .flatMap((node) => readers.at(node))
    .flatMap((reader) => hiddenValues(reader, readers));
}
