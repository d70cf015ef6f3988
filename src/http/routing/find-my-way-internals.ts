/**
 * find-my-way searches this list for duplicates as each route is added, in quadratic time, and does
 * not read it to find one. test/http/routing/find-my-way-internals.test.ts pins that.
 */
export function forgetRouteList(router: object): void {
  (router as { routes: unknown[] }).routes = [];
}
