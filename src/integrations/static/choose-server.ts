import Fastify, { type FastifyReply } from 'fastify';
import { TagliatelleError } from '../../index';
import { ancestorsOf, exchangeIn, type PlanNode } from '../seam';
import { createFileServer, type FileServer } from './file-server';
import type { Folder } from './props';
import { resolveRoots } from './roots';

const servers = new WeakMap<PlanNode, { tag: PlanNode; server: FileServer }>();

/** Makes a tag's server the one for its children or, having none, for its enclosing scope. */
export function offerServer(tag: PlanNode, server: FileServer): void {
  const scope = tag.selfClosing ? (tag.parent as PlanNode) : tag;
  // Of several siblings the first counts, as it does when the plugin is used by hand.
  if (!servers.get(scope)?.tag.selfClosing) servers.set(scope, { tag, server });
}

/** The server of the nearest `Static` above the code that is answering. */
export function nearestServer(reply: FastifyReply): FileServer | undefined {
  const exchange = exchangeIn(reply.request);
  if (!exchange) return undefined;
  const { track: site, phase, layerDepth } = exchange;
  // A layer must not reach a root that stands behind it.
  const depth = phase === 'layer' ? layerDepth : Infinity;
  const above = [...ancestorsOf(site.node), site.node].slice(
    0,
    Math.max(depth, site.runtime.plan.top.depth + 1),
  );
  return above.map((node) => servers.get(node)?.server).findLast(Boolean);
}

let plain: Promise<FileServer> | undefined;

/** A server with no root and no options, and so with nothing that two apps could share. */
export function plainServer(): Promise<FileServer> {
  return (plain ??= createFileServer(Fastify(), [], { serve: false }));
}

/** The folders that a `root` given during a request means. */
export function rootsIn(reply: FastifyReply, root: Folder | readonly Folder[]): string[] {
  return resolveRoots(root, exchangeIn(reply.request)?.track.runtime.plan.roots ?? [process.cwd()]);
}

export function noRoot(subject: string): TagliatelleError {
  return new TagliatelleError({
    code: 'TAG_NOT_PROVIDED',
    summary: `${subject} has no root, and there is no <Static> with one above it.`,
    fix: 'Give it a root, or put <Static root="…" serve={false} /> beside the route.',
  });
}
