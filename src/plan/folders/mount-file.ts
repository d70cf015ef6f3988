import { describeValue } from '../../errors/describe-value';
import type { Fault } from '../../errors/fault';
import { displayFile } from '../../errors/place';
import { faultsOf } from '../../errors/tagliatelle-error';
import type { Component } from '../../jsx/element';
import type { Expansion } from '../expansion';
import { METHODS, type Method, type PlanNode, type RouteDeclaration } from '../plan';
import { declareLayer } from '../tags/layer-declaration';
import { expandAround } from './config-component';
import type { ModuleExports } from './load-module';
import { coverWarnings } from './method-exports';

type Fill = (parent: PlanNode) => Promise<void>;

/** Adds the routes of one route file, each beneath what the file puts around it. */
export class FileMount {
  constructor(
    private readonly file: string,
    private readonly exports: ModuleExports,
    private readonly url: string,
    private readonly expansion: Expansion,
  ) {}

  async beneath(parent: PlanNode): Promise<void> {
    const { file, exports, expansion } = this;
    for (const warning of coverWarnings(exports)) {
      expansion.warn(`In ${displayFile(file)}, ${warning}`, `${file} ${warning}`);
    }
    const holder = this.middleware('middleware', parent);
    if (!holder) return;
    const hasCoveredGet = 'GET_MIDDLEWARE' in exports || typeof exports.GET_CONFIG === 'function';
    // A HEAD tells what its GET would, so one that the file spells out is guarded as the GET is.
    const isHeadInGet = hasCoveredGet && 'HEAD' in exports;
    for (const method of METHODS.filter((name) => name in exports)) {
      if (method === 'HEAD' && isHeadInGet) continue;
      await this.method(method, holder, method === 'GET' && isHeadInGet);
    }
  }

  private async method(method: Method, parent: PlanNode, withHead: boolean): Promise<void> {
    const { file, exports, url, expansion } = this;
    const fill: Fill = async (inner) => {
      const holder = this.middleware(`${method}_MIDDLEWARE`, inner);
      if (!holder) return;
      const [handler, schema] = [exports[method], exports[`${method}_SCHEMA`]];
      const route = { kind: 'route', method, path: url, handler, schema, file } as RouteDeclaration;
      expansion.add(route, `${method} ${url || '/'}`, { file }, holder);
      if (withHead) await this.method('HEAD', holder, false);
    };
    const name = `${method}_CONFIG`;
    if (typeof exports[name] !== 'function') return fill(parent);
    const node = expansion.add(
      { kind: 'config', file, prefix: '', method },
      name,
      { file },
      parent,
    );
    const lost = `${name} does not render its children, so the ${method} route is lost.`;
    await expandAround(exports[name] as Component, fill, { node, lost, expansion });
  }

  /** Nests a node for each middleware in the export `name`, and gives the innermost. */
  private middleware(name: string, parent: PlanNode): PlanNode | undefined {
    const { file, exports, expansion } = this;
    let holder = parent;
    for (const use of name in exports ? [exports[name]].flat(Infinity) : []) {
      const fault: Fault = {
        code: 'TAG_INVALID_EXPORT',
        summary: `The export "${name}" holds ${describeValue(use)}, which is not a middleware.`,
        fix: 'Export a function, a class with a use method, or a list of them. If you did, look for a circular import.',
        place: parent,
        file,
      };
      if (typeof use !== 'function') return void expansion.report(fault);
      try {
        const [declaration, detail] = declareLayer('middleware', { use });
        const label = detail ? `Middleware(${detail})` : 'Middleware';
        holder = expansion.add(declaration, label, { file }, holder);
      } catch (error) {
        return void faultsOf(error, fault).forEach((found) => expansion.report(found));
      }
    }
    return holder;
  }
}
