import type { PipeTransform, Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';

/** Serves a module on Nest's Fastify adapter. */
export async function listen(module: Type, ...pipes: PipeTransform[]): Promise<void> {
  const app = await NestFactory.create(module, new FastifyAdapter(), { logger: ['error', 'warn'] });
  await app.useGlobalPipes(...pipes).listen(Number(process.env.PORT), '127.0.0.1');
}
