import type { FastifyInstance } from 'fastify';

export interface BodyLimits {
  maxJsonDepth: number;
}

export declare function installBodyParsers(fastify: FastifyInstance, limits: BodyLimits): void;
