import { LAYER_METHOD } from '../../plan/tags/layer-declaration';
import type { Binding } from '../../container/binding';
import type { Token } from '../../container/token';
import type { Vantage } from '../../container/vantage';
import { TagliatelleError } from '../../errors/tagliatelle-error';
import type { LayerDeclaration, PlanNode } from '../../plan/plan';
import type { Run } from '../run';
import { propsMakerFor, type MakeProps } from '../destructured';
import { addProps, propsAt, type Props } from '../props';

export type LayerNode = PlanNode<LayerDeclaration>;
type Use = (props: Props, second: unknown, third?: unknown) => unknown;

/** What middleware and interceptors share: calling `use`, and taking the props that it adds. */
export class Layer {
  private readonly use: Use;
  private readonly binding: Binding | null;
  private readonly makeProps: MakeProps;

  constructor(
    readonly node: LayerNode,
    private readonly vantage: Vantage,
  ) {
    const { use, provider } = node.declaration;
    this.use = use as Use;
    this.binding = provider ? this.vantage.find(provider.tokens[0] as Token) : null;
    this.makeProps = this.binding ? propsAt : propsMakerFor(use);
    if (provider?.lifetime === 'singleton') this.methodOf(this.binding?.instance);
  }

  call(run: Run, second: unknown, third?: unknown): unknown {
    return run.probe ? this.callWatched(run, second, third) : this.callNow(run, second, third);
  }

  private callWatched(run: Run, second: unknown, third: unknown): unknown {
    return run.probe?.calling(this.node, () => this.callNow(run, second, third));
  }

  private callNow(run: Run, second: unknown, third: unknown): unknown {
    const { vantage, binding, use } = this;
    run.enterLayer(vantage);
    const props = this.makeProps(run, vantage);
    if (binding === null) return use(props, second, third);
    const instance = run.resolve(binding.spec.tokens[0] as Token, binding, vantage);
    return this.methodOf(instance).call(instance, props, second, third);
  }

  /** Throws if a name that the tag declares is not among `added`. */
  add(run: Run, added: Props | undefined): void {
    const { declaration, depth } = this.node;
    if (added) addProps(run, added, depth);
    for (const name of declaration.provides) {
      if (run.addition(name, depth + 1)?.depth !== depth) throw this.notProvided(name);
    }
  }

  invalidResult(summary: string, fix: string): TagliatelleError {
    const { node } = this;
    const code = 'TAG_INVALID_RESULT';
    return new TagliatelleError({ code, summary: `${node.label} ${summary}`, fix, place: node });
  }

  private methodOf(instance: unknown): Use {
    const name = LAYER_METHOD[this.node.declaration.kind];
    const method = (instance as Record<string, unknown> | undefined)?.[name];
    if (typeof method === 'function') return method as Use;
    throw new TagliatelleError({
      code: 'TAG_INVALID_PROP',
      summary: `The instance of ${this.node.label} has no ${name} method.`,
      fix: `Give it a method called ${name}.`,
      place: this.node,
    });
  }

  private notProvided(name: string): TagliatelleError {
    return new TagliatelleError({
      code: 'TAG_NOT_PROVIDED',
      summary: `${this.node.label} declares that it provides "${name}", but continued without it.`,
      fix: `Add { ${name} } on every path that continues, or halt the request.`,
      place: this.node,
    });
  }
}
