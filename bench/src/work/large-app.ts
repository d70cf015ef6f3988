/** Route `index` of the start-up scenario. Static paths and paths with a parameter alternate. */
export function routePath(index: number): string {
  const resource = `/resource-${Math.floor(index / 2)}`;
  return index % 2 === 0 ? resource : `${resource}/:id`;
}

/** The start-up scenario has a provider for every two routes, and this one serves route `index`. */
export function providerOf(index: number): number {
  return Math.floor(index / 2);
}
