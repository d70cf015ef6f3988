import type { Injection, Lifetime } from '../../container/provider-spec';
import { isClass, type DeclaredName } from '../../container/token';
import { TagliatelleError } from '../../errors/tagliatelle-error';
import type { Callback, LayerDeclaration } from '../plan';
import * as is from './prop-rules';
import { aLifetime, toProviderSpec } from './provider-definition';
import type { RawProps, WithChildren } from './tree-tag';

export interface LayerProps<Use> extends WithChildren {
  use: Use;
  /** The names that it always adds. Request-scoped providers beneath can then inject them. */
  provides?: readonly string[];
  /** As `provides`, and the providers above that depend on one are made afresh beneath it. */
  rebinds?: readonly DeclaredName[];
  /** For overrides and messages. */
  name?: string;
  /** For a class: the tokens of its constructor's arguments. */
  inject?: readonly Injection[];
  /** For a class: its scope. */
  scope?: Lifetime;
}

const names = is.rule(
  'a list of names',
  (value) => Array.isArray(value) && value.every(is.aName.accepts),
);

const RULES = {
  use: is.required(is.aFunction),
  provides: names,
  rebinds: names,
  name: is.aName,
  inject: is.aList,
  scope: aLifetime,
};

/** The method that a class needs in order to be a layer. */
export const LAYER_METHOD = { middleware: 'use', interceptor: 'intercept' } as const;

export function declareLayer(
  kind: LayerDeclaration['kind'],
  props: RawProps,
): [LayerDeclaration, string] {
  const subject = kind === 'middleware' ? '<Middleware>' : '<Interceptor>';
  const checked = is.checkProps<LayerProps<Callback>>(subject, props, RULES);
  const { use, provides = [], rebinds = [], name, inject, scope } = checked;
  const method = LAYER_METHOD[kind];
  const isInjectable = isClass(use) || method in Object(use.prototype);

  if (isInjectable && !mayHaveMethod(use, method)) {
    const summary = `The class ${use.name} has no ${method} method, so it cannot be a ${kind}.`;
    throw new TagliatelleError(is.invalidProp(summary, `Give it a method called ${method}.`));
  }
  if (!isInjectable && (inject ?? scope) !== undefined) {
    const summary = `"inject" and "scope" have no effect on ${subject} with a function.`;
    throw new TagliatelleError(is.invalidProp(summary, 'Remove them: a function gets the props.'));
  }
  const provider = isInjectable
    ? toProviderSpec(subject, { useClass: use, inject, scope })
    : undefined;
  // An inline arrow function takes the name of the prop that it was written in.
  const ownName = /^(?:use|middleware|[A-Z]+_MIDDLEWARE)$/.test(use.name) ? '' : use.name;
  const added = { provides: [...new Set([...provides, ...rebinds])], rebinds: [...rebinds] };
  return [{ kind, use, provider, ...added, name }, name ?? ownName];
}

/** An arrow function in a field shows only in the source text, until an instance exists. */
function mayHaveMethod(useClass: Callback, method: string): boolean {
  if (method in Object(useClass.prototype)) return true;
  for (let at: unknown = useClass; typeof at === 'function'; at = Object.getPrototypeOf(at)) {
    if (new RegExp(`\\b${method}\\b`).test(Function.prototype.toString.call(at))) return true;
  }
  return false;
}
