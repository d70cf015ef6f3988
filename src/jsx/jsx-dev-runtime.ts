import { element, originFor, type Component, type TagliatelleElement } from './element';

export { Fragment } from './element';
export type { JSX } from './namespace';

/** What the compiler calls for each tag in development mode. */
export function jsxDEV(
  type: Component | string,
  props: Record<string, unknown>,
  key?: unknown,
): TagliatelleElement {
  return element(type, key === undefined ? props : { key, ...props }, originFor(type, jsxDEV));
}
