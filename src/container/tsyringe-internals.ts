import 'reflect-metadata';
import { container, Lifecycle } from 'tsyringe';
import type { Class } from './token';

// tsyringe has no public way to read a registration. test/container/tsyringe-internals.test.ts pins this.

interface Registry {
  _registry?: { get(token: unknown): { options?: { lifecycle?: Lifecycle } } | null };
}

/** Whether the class has tsyringe's `@scoped()`. */
export function isScopedGlobally(type: Class): boolean {
  const lifecycle = (container as Registry)._registry?.get(type)?.options?.lifecycle;
  return lifecycle === Lifecycle.ContainerScoped || lifecycle === Lifecycle.ResolutionScoped;
}
