import type { FastifyInstance } from 'fastify';
import type { TagliatelleNode } from '../jsx/element';
import { inspect } from './inspect';
import { start } from './start';

/** Starts an app's providers and gives its Fastify instance, ready but not listening. */
export async function createApp(app: TagliatelleNode): Promise<FastifyInstance> {
  return (await start(await inspect(app))).fastify;
}
