import type { FastifyInstance } from 'fastify';
import type { Site } from '../exchange';
import { replaceMethod } from './fastify-internals';
import { gate, oncePerRequest, type Hook } from './gate';
import { hooksIn } from './guard-routes';
import type { MissedHooks } from './missed-hooks';
import { gatesTo, stateOf, updateState } from './position';
import type { OnRoute, SiblingRoutes } from './sibling-routes';

type AddHook = (this: FastifyInstance, name: string, hook: unknown) => FastifyInstance;

/**
 * Makes plugins' hooks obey the tree. A hook can answer a request by itself, as a cache does, so
 * one that stands beneath a layer must not run before it.
 */
export function guardPluginHooks(
  root: FastifyInstance,
  siblings: SiblingRoutes,
  missed: MissedHooks,
): void {
  const addHook = root.addHook as AddHook;

  const addGates = (context: FastifyInstance, site: Site): void => {
    if (stateOf(context).gated === site) return;
    for (const hook of gatesTo(site, context)) addHook.call(context, 'preValidation', hook);
    updateState(context, { gated: site });
  };

  const inTreeOrder: AddHook = function (name, hook) {
    const site = stateOf(this).position.hookSite;
    const isBeneathLayer = site.steps.length > 0;
    // Fastify has the error message for a hook that is malformed.
    if (typeof hook !== 'function' || isAsyncWithCallback(hook as Hook))
      return addHook.call(this, name, hook);

    if (name === 'preHandler') {
      const once = oncePerRequest(hook as Hook);
      if (isBeneathLayer) {
        addGates(this, site);
        addHook.call(this, name, gate(site));
      }
      updateState(this, { preHandlers: [...stateOf(this).preHandlers, { hook: once, site }] });
      return addHook.call(this, name, once);
    }
    if (name === 'onRequest' || name === 'preValidation') {
      const stage = isBeneathLayer ? 'preValidation' : name;
      if (isBeneathLayer) addGates(this, site);
      return addHook.call(this, stage, missed.track(this, name, hook as Hook, site));
    }
    if (name === 'onRoute') {
      const onRoute = isBeneathLayer ? gatedOnRoute(hook as OnRoute, site) : (hook as OnRoute);
      siblings.showTo(onRoute, this);
      return addHook.call(this, name, onRoute);
    }
    return addHook.call(this, name, hook);
  };
  replaceMethod(root, 'addHook', inTreeOrder);
}

function isAsyncWithCallback(hook: Hook): boolean {
  return hook.constructor.name === 'AsyncFunction' && hook.length === 3;
}

/** An `onRoute` hook can give a route more hooks, or wrap its handler. Those wait for the layers too. */
function gatedOnRoute(onRoute: OnRoute, site: Site): OnRoute {
  return function (route) {
    const earlier = hooksIn(route.onRequest);
    const result = onRoute.call(this, route);
    const all = hooksIn(route.onRequest);
    const added = all.filter((hook) => !earlier.includes(hook));
    Object.assign(route, {
      onRequest: all.filter((hook) => earlier.includes(hook)),
      preValidation: [...gatesTo(site, this), ...added, ...hooksIn(route.preValidation)],
    });
    return result;
  };
}
