import type { Binding } from '../../container/binding';
import { tokenName, type Token } from '../../container/token';
import { queueOf } from '../../plan/nodes';
import type { Plan, PlanNode, ProvidersDeclaration } from '../../plan/plan';
import { isDatabaseMap } from '../reports/providers';
import type { Draft } from './draft';
import { jobInput, outputType, ownSchema } from './input-types';
import { objectOf, quoted, unionOf } from './printing';
import type { Given } from './references';

const AMBIENT = {
  log: '$.Root["log"]',
  signal: '$.Root["signal"]',
  request: '$.Request<unknown>["request"]',
  host: 'unknown',
};

const NOT_FOUND =
  'Export its class, factory or value from a module, or declare the name in Provided.';

const UNTYPED = 'Its source gives `any` or a type parameter. Give it a precise type.';

/** The types of what providers give. */
export class ProviderTypes {
  private readonly known = new Map<Binding, string>();

  /** `beneath` gives the type of all the props beneath a layer. */
  constructor(
    private readonly draft: Draft,
    private readonly plan: Plan,
    private readonly beneath: (layer: PlanNode) => string,
  ) {}

  of(given: Binding | undefined): string {
    if (!given) return 'undefined';
    const binding = given.original ?? given;
    const known = this.known.get(binding);
    if (known) return known;
    const { declarations } = this.draft;
    const token = tokenName(binding.spec.tokens[0] as Token);
    // It is named first, since `lazy` may lead back to it.
    const name = declarations.reserve('Value', token);
    this.known.set(binding, name);
    const found = this.find(binding);
    return declarations.define(
      name,
      binding.spec.multi ? `$.Known<0, ${found}>` : `$.Known<${quoted(token)}, ${found}>`,
    );
  }

  private find(binding: Binding): string {
    const { spec, dependencies, scope, target } = binding;
    const { source } = spec;
    switch (source.kind) {
      case 'ambient':
        return AMBIENT[source.name];
      case 'input':
        return `$.Member<${this.beneath(scope.place as PlanNode)}, ${quoted(source.name)}>`;
      case 'existing':
        return this.of(dependencies[0]);
      case 'lazy':
        return `() => ${this.of(target)}`;
      case 'collection':
        return `${unionOf(dependencies.map((member) => this.of(member)))}[]`;
      default:
        return isDatabaseMap(binding) ? this.databases(binding) : this.declared(binding);
    }
  }

  private databases({ dependencies }: Binding): string {
    const fields = dependencies.map((database) => ({
      name: String(database?.spec.tokens[0]).slice('dbs.'.length),
      type: this.of(database),
    }));
    return `Readonly<${objectOf(fields)}>`;
  }

  /** Any queue adds a job to the one that works its task. */
  private queue(): string {
    const tasks = this.plan.tasks
      .filter((task) => queueOf(task))
      .map((task) => ({ name: task.declaration.name, type: jobInput(task, this.draft) }));
    return `import("tagliatelle/queue").JobQueue<${objectOf(tasks)}>`;
  }

  private declared(binding: Binding): string {
    const { source, label } = binding.spec;
    const node = binding.scope.place as PlanNode<ProvidersDeclaration>;
    const { queue, env, mayBeUndefined } = node.declaration;
    if (queue) return this.queue();
    if (env) return outputType(ownSchema(node, env.schema), this.draft);
    if (tagOf(node) === 'Redis' && source.kind !== 'value') {
      return `import("ioredis").Redis${mayBeUndefined ? ' | undefined' : ''}`;
    }

    const [prop, value, wrapper] =
      source.kind === 'class'
        ? ['useClass', source.useClass, '$.Instance']
        : source.kind === 'factory'
          ? ['useFactory', source.useFactory, '$.Result']
          : ['useValue', (source as { useValue: unknown }).useValue, undefined];
    const parameters = (): string =>
      this.draft.alias(
        'Arguments',
        label,
        `[${binding.dependencies.map((at) => this.of(at)).join(', ')}]`,
      );
    const { references } = this.draft;
    const given = { value, node, steps: stepsTo(binding, prop), parameters };
    const type = references.typeOf(given);
    if (!type) return this.draft.unknown(label, node, NOT_FOUND);
    if (references.isUntyped(given, source.kind === 'factory')) {
      this.draft.unknown(label, node, UNTYPED);
    }
    return wrapper ? `${wrapper}<${type}>` : type;
  }
}

export const tagOf = ({ label }: PlanNode): string => label.replace(/\(.*/s, '');

/** Where in its tag's props a provider's class, factory or value stands. */
function stepsTo({ spec, scope }: Binding, prop: string): Given['steps'] {
  const node = scope.place as PlanNode<ProvidersDeclaration>;
  const { providers } = node.declaration;
  switch (tagOf(node)) {
    case 'DB':
      return ['provider'];
    case 'Redis':
      return ['client'];
    case 'Providers': {
      const entry = ['list', { index: providers.indexOf(spec), length: providers.length }];
      return spec.tokens[0] === spec.implicitToken ? entry : [...entry, prop];
    }
    default:
      return [prop];
  }
}
