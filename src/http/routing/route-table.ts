import type { FastifyInstance } from 'fastify';
import type { HTTPMethod } from 'find-my-way';
import { isWithin } from '../../plan/nodes';
import type { PlanNode } from '../../plan/plan';
import { lacksParameter } from '../../plan/url';
import type { Site } from '../exchange';
import { sideRouter, type SideRouter } from './side-router';
import type { Sites } from './sites';

export interface TableEntry {
  method: string;
  url: string;
  site: Site;
  /** A plugin's wildcard, such as a file server's, matches URLs that it knows nothing of. */
  isCatchAll: boolean;
  /** The parameters that do not match empty text. */
  required: readonly string[];
}

/** Every mounted route, for questions that Fastify's router does not answer: preflights and 405s. */
export class RouteTable {
  private readonly entries: TableEntry[] = [];
  /** Built on the first question, so that start-up does not pay for it. */
  private router: SideRouter | undefined;
  private common: Site | undefined;

  constructor(
    private readonly fastify: FastifyInstance,
    private readonly sites: Sites,
    private readonly top: PlanNode,
  ) {}

  add(entry: TableEntry): void {
    this.entries.push(entry);
  }

  /** The route of each method that has one at `url`. */
  routesAt(url: string): TableEntry[] {
    const router = (this.router ??= sideRouter(this.fastify, this.entries));
    return this.fastify.supportedMethods.flatMap((method) => {
      const found = router.find(method as HTTPMethod, url);
      const entry = found?.store as TableEntry | null | undefined;
      return entry && !lacksParameter(entry.required, found?.params) ? [entry] : [];
    });
  }

  /** The deepest site above every route. Its `Cors` and `Logger` also serve what matches none. */
  commonSite(): Site {
    if (this.common) return this.common;
    let node = this.entries[0]?.site.node ?? this.top;
    for (const { site } of this.entries) {
      while (!isWithin(site.node, node)) node = node.parent as PlanNode;
    }
    return (this.common = this.sites(node));
  }
}
