// What mounting needs only if the tree has a plugin.
export { yieldToPluginParsers } from '../request/body/plugin-parsers';
export { guardPluginHooks } from './guard-hooks';
export { guardPluginRoutes } from './guard-routes';
export { MissedHooks } from './missed-hooks';
export { preparePlugin, setUpPlugin } from './run-plugin';
export { SiblingRoutes } from './sibling-routes';
