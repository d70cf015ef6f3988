import type { Draft } from './draft';
import { element, type TagliatelleElement } from '../../jsx/element';
import { makerOf } from '../../plan/tags/second-copy';
import { RESPONSE_TAG, type Tag } from '../../plan/tags/tree-tag';
import type { Outlet } from './outlet';

/** Writes a tag's part of the response. What it returns, or resolves to, is rendered in turn. */
export type ApplyTag<Props> = (props: Props, draft: Draft, outlet: Outlet) => unknown;

/** On a tag whose props hold something open: lets go of it, when the element is not going to be sent. */
export const DISCARD = Symbol('discard');

export type DiscardTag<Props> = (props: Props, outlet: Outlet) => void;

/** Makes a tag that handlers and layers return. Called as a function, it gives its own element. */
export function responseTag<Props extends object>(
  name: string,
  apply: ApplyTag<Props>,
  discard?: DiscardTag<Props>,
): Tag<Props> {
  // Named through a key: redefining `name` would slow every later read of the function's properties.
  const tag = {
    [name]: (props: object = {}): TagliatelleElement => element(tag, { ...props }, undefined),
  }[name] as Tag<Props>;
  return Object.assign(tag, makerOf(tag), { [RESPONSE_TAG]: apply, [DISCARD]: discard });
}
