import type { FastifyRequest } from 'fastify';
import type { HandlerProps } from '../../index';
import { propsFor, type PluginNode } from '../seam';
import type { ThrottleProps } from './props';

/** The plugin's. */
const DEFAULT_SPEED = 16_384;

export interface Settings {
  /** A number, or a function of the request. As in the plugin, a route's 0 lifts the limit. */
  speed: unknown;
  streamPayloads: boolean;
  bufferPayloads: boolean;
  stringPayloads: boolean;
}

/** The props of the tag at `node`, with the route's `config.throttle` laid over them. */
export function settingsFor(request: FastifyRequest, node: PluginNode): Settings {
  const tag = node.declaration.props as ThrottleProps;
  const route: ThrottleProps = (request.routeOptions.config.throttle as ThrottleProps) ?? {};
  const { bytesPerSecond = DEFAULT_SPEED } = tag;
  const ofTag =
    typeof bytesPerSecond === 'number'
      ? bytesPerSecond
      : () => bytesPerSecond(orRequest(propsFor(request, node), request), request);
  return {
    speed: route.bytesPerSecond ?? ofTag,
    streamPayloads: route.streamPayloads ?? tag.streamPayloads ?? true,
    bufferPayloads: route.bufferPayloads ?? tag.bufferPayloads ?? true,
    stringPayloads: route.stringPayloads ?? tag.stringPayloads ?? true,
  };
}

/** A function written for the plugin takes the request first, so what is no prop is read from that. */
function orRequest(props: HandlerProps, request: FastifyRequest): HandlerProps {
  return new Proxy(props, {
    get(target, name): unknown {
      const prop: unknown = Reflect.get(target, name);
      return prop !== undefined || name in target ? prop : Reflect.get(request, name);
    },
  });
}
