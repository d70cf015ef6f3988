/* eslint-disable @typescript-eslint/no-namespace, @typescript-eslint/no-empty-object-type -- the compiler looks JSX types up by these names */
import type { TagliatelleElement, TagliatelleNode } from './element';

/** Tells TypeScript what our JSX accepts. */
export declare namespace JSX {
  type Element = TagliatelleElement;
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- any props make a component
  type ElementType = (props: any) => TagliatelleNode | Promise<TagliatelleNode>;
  interface ElementChildrenAttribute {
    children: unknown;
  }
  interface IntrinsicAttributes {
    key?: unknown;
  }
  interface IntrinsicElements {}
}
