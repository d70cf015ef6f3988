import { above, atLeast, withinNoise } from '../harness/report.js';
import { countSteps, createPost, showPost, showPublicPost } from '../work/calls.js';
import { heap } from './heap.js';
import type { Scenario } from './scenario.js';
import { startup } from './startup.js';
import { testing } from './testing.js';
import { throughput } from './throughput.js';

const fastify = { module: 'fastify/workload' };
const nestRequestScope = { module: 'nest/request-scope' };
const workload = { module: 'tagliatelle/workload' };
const unused = { ...workload, variant: 'unused' };

export const scenarios: Record<string, Scenario> = {
  control: throughput(showPost, [
    {
      measure: 'Control: Fastify / Fastify',
      server: fastify,
      baseline: fastify,
      target: withinNoise,
    },
  ]),

  workload: throughput(showPost, [
    { measure: 'Workload / Fastify', server: workload, baseline: fastify, target: atLeast(0.9) },
    {
      measure: 'Workload / NestJS with request scope',
      server: workload,
      baseline: nestRequestScope,
      target: atLeast(5),
    },
  ]),

  peers: throughput(showPost, [
    {
      measure: 'NestJS with singletons / Fastify',
      server: { module: 'nest/singletons' },
      baseline: fastify,
    },
    { measure: 'NestJS with request scope / Fastify', server: nestRequestScope, baseline: fastify },
    {
      measure: '@fastify/awilix / Fastify',
      server: { module: 'awilix/workload' },
      baseline: fastify,
    },
  ]),

  unused: throughput(showPost, [
    {
      measure: '100 unused providers / Fastify',
      server: unused,
      baseline: fastify,
      target: atLeast(0.9),
    },
    {
      measure: '100 unused providers / none',
      server: unused,
      baseline: workload,
      target: withinNoise,
    },
  ]),

  singletons: throughput(showPublicPost, [
    {
      measure: 'Singletons only / Fastify',
      server: { module: 'tagliatelle/singletons' },
      baseline: { module: 'fastify/singletons' },
      target: atLeast(0.95),
    },
  ]),

  middleware: throughput(
    countSteps,
    ['sync', 'async'].map((variant) => ({
      measure: `Ten ${variant} middleware / ten ${variant} Fastify hooks`,
      server: { module: 'tagliatelle/middleware', variant },
      baseline: { module: 'fastify/middleware', variant },
      target: atLeast(0.9),
    })),
  ),

  schema: throughput(createPost, [
    {
      measure: 'POST with a JSON Schema / Fastify',
      server: { module: 'tagliatelle/validation', variant: 'schema' },
      baseline: { module: 'fastify/schema' },
      target: atLeast(0.9),
    },
  ]),

  dto: throughput(createPost, [
    {
      measure: 'POST with a DTO / NestJS ValidationPipe',
      server: { module: 'tagliatelle/validation', variant: 'dto' },
      baseline: { module: 'nest/dto' },
      target: above(1),
    },
  ]),

  startup,
  testing,
  heap,
};
