import type { Fault } from '../errors/fault';
import { needsOf, prerequisitesOf, type Binding } from './binding';
import { cycle } from './graph-faults';
import { startsAsynchronously } from './provider-spec';

/**
 * One table's bindings, each after what it needs. Dependencies never point to a deeper scope, so a
 * loop always lies within one table.
 */
export function inOrder(bindings: Binding[], report: (fault: Fault) => void): Binding[] {
  const pending = new Set(bindings);
  for (const binding of bindings) {
    if (binding.target) binding.closesLoop = leadsTo(binding.target, binding, pending);
  }

  const sorted: Binding[] = [];
  const trail = new Set<Binding>();
  const visit = (binding: Binding): void => {
    if (!pending.has(binding)) return;
    if (trail.has(binding)) {
      const open = [...trail];
      return report(cycle(open.slice(open.indexOf(binding))));
    }
    trail.add(binding);
    new Set(prerequisitesOf(binding)).forEach(visit);
    trail.delete(binding);
    pending.delete(binding);
    sorted.push(binding);
  };
  bindings.forEach(visit);
  return sorted;
}

function leadsTo(start: Binding, end: Binding, within: Set<Binding>): boolean {
  const reached = new Set([start]);
  for (const binding of reached) {
    if (within.has(binding)) for (const need of needsOf(binding)) reached.add(need);
  }
  return reached.has(end);
}

/** Works out what each binding inherits from those that it needs. `sorted` has dependencies first. */
export function classify(sorted: Binding[]): void {
  for (const binding of sorted) {
    const { spec, dependencies } = binding;
    binding.awaited =
      startsAsynchronously(spec) ||
      dependencies.some((other) => other?.awaited && other.spec.lifetime === 'transient');
    binding.takesList = dependencies.some(holdsTransients);
  }
  // One round is enough unless `lazy` has made a loop.
  for (let isSettled = false; !isSettled;) {
    isSettled = true;
    for (const binding of sorted) {
      if (binding.spec.gathers && needsOf(binding).some((need) => need.needsRequest))
        binding.spec = { ...binding.spec, lifetime: 'request' };
      const { lifetime } = binding.spec;
      if (binding.needsRequest || lifetime === 'singleton') continue;
      binding.needsRequest =
        lifetime === 'request' || needsOf(binding).some((need) => need.needsRequest);
      if (binding.needsRequest) isSettled = false;
    }
  }
}

function holdsTransients(list: Binding | undefined): boolean {
  if (list?.spec.source.kind !== 'collection') return false;
  return list.dependencies.some((item) => item?.spec.lifetime === 'transient');
}
