import { isFromOlderCopy, isFromOtherCopy, ownTagFor, secondCopy } from './tags/second-copy';
import { RESPONSE_TAG, TREE_TAG, type TagDefinition } from './tags/tree-tag';
import { isThenable } from '../container/thenable';
import { warnBeforeLogging, watchStartUp } from '../container/waiting';
import type { Fault } from '../errors/fault';
import { faultsOf } from '../errors/tagliatelle-error';
import { isElement, type Component, type TagliatelleElement } from '../jsx/element';
import type { Origin } from '../jsx/origin';
import { SLOT, type Expansion, type Slot } from './expansion';
import { rootsFor } from './folders/locate';
import { mountFolder } from './folders/mount-folder';
import { declareForNow, deferProvider, latePropsOf } from './late-props';
import { createNode } from './nodes';
import type { Declaration, LateProps, PlanNode } from './plan';
import type { ServerOptions } from './server-options';
import * as faults from './tree-faults';

export interface PlanOptions {
  /** These beat the `Server` tag's props. */
  server?: ServerOptions;
  /** Accepts any subtree, as if a `Server` stood around it. */
  implicitServer?: boolean;
  /** The script whose folder is the default `root`. */
  entryFile?: string;
  /** For a caller that reports by itself a tree that never finishes loading. */
  ignoresStalls?: boolean;
  /** Replaces declarations as they are met, which is how tests override providers. */
  rewrite?(declaration: Declaration): Declaration;
  /** Gives the component that takes the place of one, or the same. */
  swap?(component: unknown): unknown;
}

/** What some children came to, in rising order. Only `nothing` makes a tag self-closing. */
const SEEN = ['nothing', 'switched-off', 'content', 'failed'] as const;
type Seen = (typeof SEEN)[number];

const stronger = (a: Seen, b: Seen): Seen => (SEEN.indexOf(a) > SEEN.indexOf(b) ? a : b);

// Far beyond any real tree. It turns a component that renders itself for ever into an error.
const MAX_NESTING = 100_000;

/** Calls the user's components and loads the route folders, which leaves a tree of built-in tags. */
export class TreeExpansion implements Expansion {
  readonly faults: Fault[] = [];
  readonly warnings: string[] = [];
  root: PlanNode;
  server: ServerOptions;
  private readonly warnedOf = new Set<string>();
  private hasServer = false;
  private nesting = 0;
  private runaway = false;

  constructor(private readonly options: PlanOptions) {
    this.server = { ...options.server };
    this.root = createNode(
      { kind: 'server', options: this.server },
      'Server',
      undefined,
      undefined,
    );
  }

  /** Expands the element that the user passed. */
  async run(app: unknown): Promise<void> {
    const outside = this.root;
    const seen = await this.expand(app, outside);
    if (this.hasServer && outside.children.length > 0) {
      this.report(faults.outsideServer(outside.children[0] as PlanNode));
    } else if (!this.hasServer && !this.options.implicitServer && seen !== 'failed') {
      this.report(faults.noServer(outside.children[0]));
    }
  }

  roots(): string[] {
    return rootsFor(this.server.root, this.options.entryFile);
  }

  add(
    declaration: Declaration,
    label: string,
    origin: Origin | undefined,
    parent: PlanNode,
  ): PlanNode {
    return createNode(this.options.rewrite?.(declaration) ?? declaration, label, origin, parent);
  }

  async wait<T>(work: PromiseLike<T>, subject: string): Promise<T> {
    return this.options.ignoresStalls ? work : watchStartUp(work, subject, warnBeforeLogging);
  }

  report(fault: Fault): void {
    this.faults.push(fault);
  }

  warn(message: string, subject: string): void {
    if (!this.warnedOf.has(subject)) this.warnings.push(message);
    this.warnedOf.add(subject);
  }

  async expand(content: unknown, parent: PlanNode): Promise<Seen> {
    if (content === undefined || (typeof content === 'string' && /^\s+$/.test(content))) {
      return 'nothing';
    }
    if (content === null || content === '' || typeof content === 'boolean') return 'switched-off';
    if (this.runaway) return 'failed';
    if (this.nesting >= MAX_NESTING) {
      this.runaway = true;
      return this.fail([faults.endlessNesting(parent)]);
    }
    this.nesting++;
    // Continuing on a fresh stack lets components nest to any depth.
    await undefined;
    const seen = await this.expandContent(content, parent);
    this.nesting--;
    return seen;
  }

  private async expandContent(content: unknown, parent: PlanNode): Promise<Seen> {
    if (isElement(content)) return this.expandElement(content, parent);
    if (isThenable(content)) return this.expandResult('A promise', () => content, parent);
    if (typeof content !== 'object' || !(Symbol.iterator in (content as object))) {
      return this.fail([faults.strayValue(content, parent)]);
    }
    let seen: Seen | undefined;
    for (const item of content as Iterable<unknown>) {
      seen = stronger(seen ?? 'nothing', await this.expand(item, parent));
    }
    return seen ?? 'switched-off';
  }

  private async expandElement(found: TagliatelleElement, parent: PlanNode): Promise<Seen> {
    const { props } = found;
    const type = (this.options.swap?.(found.type) ?? found.type) as typeof found.type;
    if (typeof type !== 'function' || RESPONSE_TAG in type) {
      return this.fail([faults.foreignTag(found, parent)]);
    }
    if (TREE_TAG in type) return this.expandTag(type[TREE_TAG] as TagDefinition, found, parent);
    if (isFromOtherCopy(type) || isFromOlderCopy(type)) {
      const own = ownTagFor(type);
      if (own) return this.expandElement({ ...found, type: own }, parent);
      const place = { label: type.name, origin: found.origin, parent };
      return this.fail([{ ...secondCopy(type), place }]);
    }
    if (SLOT in type) {
      await (type as Slot)[SLOT](parent);
      return 'content';
    }
    const name = `The component ${(type as Component).name || '(anonymous)'}`;
    return this.expandResult(name, () => type(props as never), parent);
  }

  private async expandResult(
    name: string,
    produce: () => unknown,
    parent: PlanNode,
  ): Promise<Seen> {
    let result: unknown;
    try {
      result = produce();
      if (isThenable(result)) result = await this.wait(result, name);
    } catch (error) {
      return this.fail(faultsOf(error, faults.componentFailed(name, parent)));
    }
    return this.expand(result, parent);
  }

  private async expandTag(
    tag: TagDefinition,
    { props: written, origin }: TagliatelleElement,
    parent: PlanNode,
  ): Promise<Seen> {
    const { children, ...props } = written;
    let declaration: Declaration;
    let detail: string | undefined;
    let late: LateProps | undefined;
    let seen: Seen = 'content';
    try {
      const waits = latePropsOf(tag, props);
      [declaration, detail] = waits ? declareForNow(tag, waits) : tag.declare(props);
      late = waits;
    } catch (error) {
      const place = { label: tag.name, parent: tag.name === 'Server' ? undefined : parent, origin };
      seen = this.fail(faultsOf(error, faults.componentFailed(`<${tag.name}>`, place)));
      // The children may hold faults of their own, and the plan will never be served.
      declaration =
        tag.name === 'Server' ? { kind: 'server', options: {} } : { kind: 'group', prefix: '' };
    }

    if (late && declaration.kind === 'providers') {
      declaration = deferProvider(declaration, late, () => node);
    }
    const label = detail ? `${tag.name}(${detail})` : tag.name;
    const node: PlanNode =
      declaration.kind === 'server'
        ? this.addServer(declaration.options, origin, parent)
        : this.add(declaration, label, origin, parent);
    if (late) node.late = late;
    const contents = seen === 'failed' ? undefined : tag.contents?.(props);
    for (const content of contents ?? []) this.add(...content, origin, node);
    const inside =
      contents && children === undefined ? 'switched-off' : await this.expand(children, node);
    node.selfClosing = inside === 'nothing';
    if (tag.isLeaf && inside === 'content') this.report(faults.childrenOfLeaf(tag.name, node));
    if (declaration.kind === 'routes') await mountFolder(node, declaration, this);
    // `<Group>{children}</Group>` with no children is as empty as the children are.
    const isWrapper =
      declaration.kind === 'group' || (declaration.kind === 'plugin' && 'children' in written);
    return isWrapper && seen !== 'failed' && inside === 'nothing' ? inside : stronger(seen, inside);
  }

  private addServer(
    options: ServerOptions,
    origin: Origin | undefined,
    parent: PlanNode,
  ): PlanNode {
    if (this.hasServer || parent !== this.root) {
      const node = createNode({ kind: 'group', prefix: '' }, 'Server', origin, parent);
      this.report(faults.innerServer(node));
      return node;
    }
    const given = Object.entries(this.server).filter(([, value]) => value !== undefined);
    this.server = { ...options, ...Object.fromEntries(given) };
    this.hasServer = true;
    this.root = createNode({ kind: 'server', options: this.server }, 'Server', origin, undefined);
    return this.root;
  }

  private fail(found: Fault[]): Seen {
    this.faults.push(...found);
    return 'failed';
  }
}
