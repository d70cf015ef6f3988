import { Stream } from 'node:stream';
import { types } from 'node:util';
import type { ApplyTag } from './response-tag';
import {
  isFromOlderCopy,
  isFromOtherCopy,
  ownTagFor,
  secondCopy,
} from '../../plan/tags/second-copy';
import { RESPONSE_TAG, TREE_TAG } from '../../plan/tags/tree-tag';
import { isThenable } from '../../container/thenable';
import { describeValue } from '../../errors/describe-value';
import { TagliatelleError } from '../../errors/tagliatelle-error';
import { isElement, type TagliatelleElement } from '../../jsx/element';
import { adopt } from './adopt';
import { Draft } from './draft';
import { guardStream, keepQuiet, releaseBodies } from './release-body';
import { applyWebResponse, isWebResponse } from './web-response';
import type { Outlet } from './outlet';

type Pending = Promise<unknown> | undefined;
type MaybeResponseTag = TagliatelleElement['type'] & { [RESPONSE_TAG]?: ApplyTag<unknown> };

/** Whether `value` is JSX or a web `Response`, as opposed to data. */
export function isMarkup(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return Array.isArray(value)
    ? isElement(value[0] || value.find(Boolean))
    : isElement(value) || isWebResponse(value);
}

/** Renders markup. There is a promise only if a component made one. */
export function renderMarkup(markup: unknown, outlet: Outlet): Draft | Promise<Draft> {
  const draft = new Draft();
  return renderAll(markup, draft, outlet)?.then(() => draft) ?? draft;
}

/** The response that a handler's result stands for. */
export function toDraft(result: unknown, outlet: Outlet): Draft | Promise<Draft> {
  const draft = new Draft();
  if (isMarkup(result)) {
    return renderAll(result, draft, outlet)?.then(() => sendable(draft)) ?? sendable(draft);
  }
  if (result instanceof Stream) guardStream(result, outlet);
  draft.body = result;
  return sendable(draft);
}

export function sendable(draft: Draft): Draft {
  const { body } = draft;
  if (draft.added && !draft.isResponse) {
    throw invalid('<Augment> adds props for what is beneath a middleware, and is not a response.');
  }
  if (typeof body === 'function' || typeof body === 'symbol') {
    throw invalid(`A response's body is ${describeValue(body)}.`);
  }
  if (isElement(body)) throw invalid("A response's body is JSX. <Body> takes data.");
  if (body instanceof Error) throw body;
  return draft;
}

function renderAll(markup: unknown, draft: Draft, outlet: Outlet): Pending {
  try {
    return render(markup, draft, outlet)?.catch((error: unknown) => giveUp(markup, outlet, error));
  } catch (error) {
    return giveUp(markup, outlet, error);
  }
}

function giveUp(markup: unknown, outlet: Outlet, error: unknown): never {
  releaseBodies(markup, outlet);
  throw error;
}

function render(node: unknown, draft: Draft, outlet: Outlet): Pending {
  if (isElement(node)) return renderElement(node, draft, outlet);
  if (node === undefined || node === null || typeof node === 'boolean') return undefined;
  if (Array.isArray(node)) return renderList(node, 0, draft, outlet);
  if (typeof node === 'string' && node.trim() === '') return undefined;
  if (isWebResponse(node)) return void applyWebResponse(node, draft);
  if (isThenable(node)) return adopt(node).then((late) => render(late, draft, outlet));
  if (types.isNativeError(node)) throw node;
  throw invalid(`A response holds ${describeValue(node)} outside <Body data={…} />.`);
}

function renderList(nodes: unknown[], start: number, draft: Draft, outlet: Outlet): Pending {
  for (let index = start; index < nodes.length; index++) {
    const pending = render(nodes[index], draft, outlet);
    if (!pending) continue;
    if (start === 0) keepQuiet(nodes.slice(index + 1));
    return pending.then(() => renderList(nodes, index + 1, draft, outlet));
  }
  return undefined;
}

function renderElement({ type, props }: TagliatelleElement, draft: Draft, outlet: Outlet): Pending {
  if (typeof type !== 'function') {
    throw invalid(
      `<${String(type)}> is not a response tag. For HTML, return a string or a <View>.`,
    );
  }
  const apply = (type as MaybeResponseTag)[RESPONSE_TAG];
  if (apply) return render(apply(props, draft, outlet), draft, outlet);
  if (TREE_TAG in type)
    throw invalid(`<${type.name}> belongs in the server's tree, not in a response.`);
  const component = isFromOtherCopy(type) ? ownTagFor(type) : type;
  const result = component?.(props as never);
  // A tag gives its own element, which few components do, so the slow check is seldom made.
  if (!component || (isElement(result) && result.type === type && isFromOlderCopy(type))) {
    throw new TagliatelleError(secondCopy(type));
  }
  return render(result, draft, outlet);
}

function invalid(summary: string): TagliatelleError {
  return new TagliatelleError({
    code: 'TAG_INVALID_RESULT',
    summary,
    fix: 'Return data, or <Response> around <Status>, <Headers> and <Body>.',
  });
}
