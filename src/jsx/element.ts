import { captureOrigin, type Origin } from './origin';

// JSON cannot hold a symbol, so nothing that a client sends can pass for an element.
const ELEMENT = Symbol.for('tagliatelle.element');

/** Marks a tag whose elements remember their file and line. Responses are too hot for that. */
export const TRACED = Symbol.for('tagliatelle.traced');

export type Component = (props: never) => unknown;

/** What a JSX expression gives. */
export interface TagliatelleElement {
  readonly $$typeof: symbol;
  readonly type: Component | string;
  readonly props: Readonly<Record<string, unknown>>;
  readonly origin: Origin | undefined;
}

/** Anything that may stand between a tag's opening and its closing. */
export type TagliatelleNode =
  TagliatelleElement | boolean | '' | null | undefined | readonly TagliatelleNode[];

export function isElement(value: unknown): value is TagliatelleElement {
  return (
    typeof value === 'object' &&
    value !== null &&
    (value as TagliatelleElement).$$typeof === ELEMENT
  );
}

export function element(
  type: Component | string,
  props: Record<string, unknown>,
  origin: Origin | undefined,
): TagliatelleElement {
  return { $$typeof: ELEMENT, type, props, origin };
}

/** The place that called `factory`, if a start-up error may have to name it. */
export function originFor(
  type: Component | string,
  factory: (...args: never[]) => unknown,
): Origin | undefined {
  return typeof type !== 'function' || TRACED in type ? captureOrigin(factory) : undefined;
}

/** Groups children without adding a tag: `<>…</>`. */
export function Fragment(props: { children?: TagliatelleNode }): TagliatelleNode {
  return props.children;
}
