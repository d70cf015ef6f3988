import { element, originFor, TRACED, type TagliatelleElement } from '../../jsx/element';
import type { TagliatelleNode } from '../../jsx/element';
import type { Declaration } from '../plan';
import { makerOf } from './second-copy';

export const TREE_TAG = Symbol('tree tag');

/** Marks the tags that handlers return, which have no place in the tree. */
export const RESPONSE_TAG = Symbol('response tag');

export type RawProps = Readonly<Record<string, unknown>>;

/** What a tag declares, and the detail that its label shows in brackets. */
export type Declared = [declaration: Declaration, detail?: string];

/** A node that a tag puts beneath itself. */
export type Content = [declaration: Declaration, label: string];

export interface TagDefinition {
  name: string;
  /** A leaf covers nothing, so children are a mistake. */
  isLeaf?: boolean;
  /** If given, `injected()` may stand for any prop but these. */
  fixedProps?: readonly string[];
  /** Gets the props without `children`. Throws a `TagliatelleError` for a bad one. */
  declare(props: RawProps): Declared;
  /** What a leaf stands for, such as its routes. It gets props that `declare` has accepted. */
  contents?(props: RawProps): Content[];
}

export interface WithChildren {
  children?: TagliatelleNode;
}

export type Tag<Props> = (props: Props) => TagliatelleElement;

/** Makes a tag of the server's tree. Called as a function, it gives its own element. */
export function treeTag<Signature extends Tag<never>>(definition: TagDefinition): Signature {
  const tag = (props: RawProps = {}): TagliatelleElement =>
    element(tag, props, originFor(tag, tag));
  Object.defineProperty(tag, 'name', { value: definition.name });
  return Object.assign(tag, makerOf(tag), {
    [TREE_TAG]: definition,
    [TRACED]: true,
  }) as unknown as Signature;
}
