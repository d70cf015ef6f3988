import { element, originFor, type Component, type TagliatelleElement } from './element';

export { Fragment } from './element';
export type { JSX } from './namespace';

/** What the compiler calls for each tag. */
export function jsx(
  type: Component | string,
  props: Record<string, unknown>,
  key?: unknown,
): TagliatelleElement {
  // The compiler takes `key` out of the props, but here it is a prop: RateLimiter has one.
  return element(type, key === undefined ? props : { key, ...props }, originFor(type, jsx));
}

export { jsx as jsxs };
