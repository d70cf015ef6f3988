import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import {
  isKind,
  isWithin,
  siteIn,
  whenEnded,
  writtenUrl,
  type IntegrationContext,
  type Workforce,
} from '../seam';

export type Labels = Record<'method' | 'route' | 'status_code', string>;
export type TaskLabels = Record<'task' | 'outcome', string>;

/** Every real pattern starts with a slash, so no route can have this label. */
const UNMATCHED = 'unmatched';

/** nginx's status for a client that left before it had an answer. */
const CLIENT_LEFT = 499;

/** Calls `record` once for each request that the tag observes, however that request ends. */
export function observeRequests(
  root: FastifyInstance,
  context: IntegrationContext,
  record: (labels: Labels, seconds: number) => void,
): void {
  const routeOf = routeLabeller(context);
  const recorded = new WeakSet<FastifyRequest>();
  const finish = (request: FastifyRequest, reply: FastifyReply, status: number): void => {
    if (recorded.has(request)) return;
    recorded.add(request);
    const route = routeOf(request, status);
    if (route === undefined) return;
    record({ method: request.method, route, status_code: `${status}` }, reply.elapsedTime / 1000);
  };

  // Neither hook is enough: a limiter refuses before the first, and a disconnect skips the second.
  root.addHook('onRequest', (request, reply, done) => {
    whenEnded(reply, () => {
      const wasAnswered = reply.raw.headersSent || reply.statusCode === 101;
      finish(request, reply, wasAnswered ? reply.statusCode : CLIENT_LEFT);
    });
    done();
  });
  root.addHook('onResponse', (request, reply, done) => {
    finish(request, reply, reply.statusCode);
    done();
  });
}

/** Calls `prepare` if the tag observes any task, and what that gives once for each of their runs. */
export function observeTasks(
  { tasks }: Workforce,
  { plan, node: tag }: IntegrationContext,
  prepare: () => (labels: TaskLabels, seconds: number) => void,
): void {
  const observed = new Set(plan.tasks.filter((task) => tag.selfClosing || isWithin(task, tag)));
  if (observed.size === 0) return;
  const record = prepare();
  tasks.observe((task, outcome, seconds) => {
    if (observed.has(task)) record({ task: task.declaration.name, outcome }, seconds);
  });
}

/** Gives a request's route label, or undefined if the tag does not observe it. */
function routeLabeller({ plan, node: tag }: IntegrationContext) {
  const seesAll = tag.selfClosing || plan.routes.every((route) => isWithin(route, tag));
  const seesUnmatched = tag.selfClosing || (seesAll && tag.children.length > 0);

  return (request: FastifyRequest, status: number): string | undefined => {
    const { config, url } = request.routeOptions;
    const node = siteIn(config)?.node;
    const isObserved = node && (tag.selfClosing || isWithin(node, tag));
    if (request.is404 || !node) return isObserved || seesUnmatched ? UNMATCHED : undefined;
    const isScrape = node === tag && status === 200;
    if (!isObserved || isScrape) return undefined;
    return isKind(node, 'route') ? node.url : writtenUrl(node, url as string);
  };
}
