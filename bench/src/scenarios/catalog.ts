import { above, atLeast, withinNoise } from '../harness/report.js';
import {
  countSteps,
  createPost,
  readTicks,
  showMember,
  showPost,
  showPublicPost,
  showTenant,
} from '../work/calls.js';
import { heap } from './heap.js';
import { jobs, loggedRequests, requests, tasks } from './loads.js';
import type { Scenario } from './scenario.js';
import { startup } from './startup.js';
import { testing } from './testing.js';
import { settling, throughput } from './throughput.js';

const fastify = { module: 'fastify/workload' };
const nestRequestScope = { module: 'nest/request-scope' };
const workload = { module: 'tagliatelle/workload' };
const unused = { ...workload, variant: 'unused' };

export const scenarios: Record<string, Scenario> = {
  control: throughput('workload', requests(showPost), [
    {
      measure: 'Control: Fastify / Fastify',
      server: fastify,
      baseline: fastify,
      target: withinNoise,
    },
  ]),

  workload: throughput('workload', requests(showPost), [
    ...([undefined, 'commonjs'] as const).flatMap((build) =>
      ['sync', 'async'].map((variant) => ({
        measure: `Workload, ${build ? 'CommonJS' : 'ESM'}, ${variant} handler / Fastify`,
        server: { ...workload, variant, build },
        baseline: { ...fastify, variant, build },
        target: atLeast(0.95),
      })),
    ),
  ]),

  nest: throughput('workload', requests(showPost), [
    {
      measure: 'Workload / NestJS with request scope',
      server: workload,
      baseline: nestRequestScope,
      target: atLeast(5),
    },
  ]),

  peers: throughput('extras', requests(showPost), [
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

  unused: throughput('extras', requests(showPost), [
    {
      measure: '100 unused providers / none',
      server: unused,
      baseline: workload,
      target: withinNoise,
    },
  ]),

  singletons: throughput('workload', requests(showPublicPost), [
    {
      measure: 'Singletons only / Fastify',
      server: { module: 'tagliatelle/singletons' },
      baseline: { module: 'fastify/singletons' },
      target: atLeast(0.98),
    },
  ]),

  middleware: throughput(
    'extras',
    requests(countSteps),
    ['sync', 'async'].map((variant) => ({
      measure: `Ten ${variant} middleware / ten ${variant} Fastify hooks`,
      server: { module: 'tagliatelle/middleware', variant },
      baseline: { module: 'fastify/middleware', variant },
      target: atLeast(0.9),
    })),
  ),

  schema: throughput('extras', requests(createPost), [
    {
      measure: 'POST with a JSON Schema / Fastify',
      server: { module: 'tagliatelle/validation', variant: 'schema' },
      baseline: { module: 'fastify/schema' },
      target: atLeast(0.9),
    },
  ]),

  dto: throughput('extras', requests(createPost), [
    {
      measure: 'POST with a DTO / NestJS ValidationPipe',
      server: { module: 'tagliatelle/validation', variant: 'dto' },
      baseline: { module: 'nest/dto' },
      target: above(1),
    },
  ]),

  against: throughput('workload', requests(showPost), [
    {
      measure: 'Workload of the other commit, ESM, async handler / Fastify',
      server: { ...workload, variant: 'async', build: 'against' },
      baseline: { ...fastify, variant: 'async', build: 'against' },
    },
  ]),

  per: throughput('features', requests(showTenant), [
    {
      measure: 'A `per` provider / NestJS durable provider',
      server: { module: 'tagliatelle/tenants' },
      baseline: { module: 'nest/tenants' },
      target: atLeast(3),
    },
    {
      measure: 'A `per` provider / Fastify with a `Map` of connections',
      server: { module: 'tagliatelle/tenants' },
      baseline: { module: 'fastify/tenants' },
    },
    {
      measure: 'Fastify with a `Map` of connections / NestJS durable provider',
      server: { module: 'fastify/tenants' },
      baseline: { module: 'nest/tenants' },
    },
  ]),

  task: throughput('features', tasks, [
    {
      measure: 'A task with three scoped services / NestJS `moduleRef.resolve`',
      server: { module: 'tagliatelle/task' },
      baseline: { module: 'nest/task' },
      target: atLeast(5),
    },
  ]),

  queue: throughput('features', jobs, [
    {
      measure: 'Jobs through Redis / BullMQ',
      server: { module: 'tagliatelle/queue' },
      baseline: { module: 'bullmq/queue' },
      target: atLeast(0.9),
    },
  ]),

  logger: throughput('features', loggedRequests(showPost), [
    {
      measure: 'Workload with `Logger` / Fastify with its logger',
      server: { ...workload, variant: 'logger' },
      baseline: { ...fastify, variant: 'logger' },
      target: atLeast(1),
    },
  ]),

  zod: throughput('features', requests(showMember), [
    {
      measure: 'A zod response / NestJS serializer',
      server: { module: 'tagliatelle/zod' },
      baseline: { module: 'nest/zod' },
    },
  ]),

  events: throughput('features', requests(readTicks), [
    {
      measure: 'A stream of 100 events / a hand-written stream',
      server: { module: 'tagliatelle/events' },
      baseline: { module: 'fastify/events' },
    },
  ]),

  settling: settling(requests(showPost), [workload, fastify]),
  startup,
  testing,
  heap,
};
