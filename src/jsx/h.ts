/* eslint-disable @typescript-eslint/no-namespace -- the classic transform looks for `h.JSX` */
import { element, originFor, type Component, type TagliatelleElement } from './element';
import type { JSX as Types } from './namespace';

/** Makes an element without JSX, and serves as the factory of the classic JSX transform. */
export function h(
  type: Component | string,
  props?: object | null,
  ...children: unknown[]
): TagliatelleElement {
  // Babel's development mode adds these two.
  const { __self, __source, ...all } = (props ?? {}) as Record<string, unknown>;
  if (children.length > 0) all.children = children.length === 1 ? children[0] : children;
  return element(type, all, originFor(type, h));
}

export declare namespace h.JSX {
  type Element = Types.Element;
  type ElementType = Types.ElementType;
  type ElementChildrenAttribute = Types.ElementChildrenAttribute;
  type IntrinsicAttributes = Types.IntrinsicAttributes;
  type IntrinsicElements = Types.IntrinsicElements;
}
