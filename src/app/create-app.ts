import type { FastifyInstance } from 'fastify';
import type { TagliatelleNode } from '../jsx/element';
import { assemble } from './assemble';
import { inspect } from './inspect';

/** Starts an app's providers and gives its Fastify instance, ready but not listening. */
export async function createApp(app: TagliatelleNode): Promise<FastifyInstance> {
  return (await assemble(await inspect(app), 'serving').boot()).fastify;
}
