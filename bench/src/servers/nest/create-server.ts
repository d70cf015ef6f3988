import type { PipeTransform, Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { FastifyInstance } from 'fastify';

/** Starts a module on Nest's Fastify adapter, and gives the instance to listen on. */
export async function createServer(
  module: Type,
  ...pipes: PipeTransform[]
): Promise<FastifyInstance> {
  const adapter = new FastifyAdapter();
  const app = await NestFactory.create(module, adapter, { logger: ['error', 'warn'] });
  await app.useGlobalPipes(...pipes).init();
  return adapter.getInstance<FastifyInstance>();
}
