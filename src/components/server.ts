import type { ServerOptions } from '../plan/server-options';
import * as is from '../plan/tags/prop-rules';
import { treeTag, type Tag, type WithChildren } from '../plan/tags/tree-tag';

export function isPort(value: unknown): boolean {
  const isNumeric = typeof value === 'number' || typeof value === 'string';
  return isNumeric && /^\d{1,5}$/.test(String(value)) && Number(value) <= 65_535;
}

const RULES = {
  port: is.rule('a port from 0 to 65535', isPort),
  host: is.aName,
  root: is.aLocation,
  trustProxy: is.rule(
    'true, false, addresses, a number of hops or a function',
    (value) => Array.isArray(value) || /^(?:boolean|string|number|function)$/.test(typeof value),
  ),
  bodyLimit: is.wholeNumber(1),
  maxJsonDepth: is.wholeNumber(1),
  maxValidationDetails: is.wholeNumber(0),
  requestTimeout: is.milliseconds(0),
  shutdownTimeout: is.milliseconds(0),
  drainDelay: is.milliseconds(0),
  onError: is.aFunction,
  options: is.anObject,
};

export function checkServerOptions(props: object): ServerOptions {
  return is.checkProps('<Server>', props, RULES);
}

/** The root of the tree. */
export const Server = treeTag<Tag<ServerOptions & WithChildren>>({
  name: 'Server',
  declare: (props) => [{ kind: 'server', options: checkServerOptions(props) }],
});
