import type { ProviderSpec } from '../container/provider-spec';
import { tokenName, type Token } from '../container/token';
import { describeValue } from '../errors/describe-value';
import { TagliatelleError } from '../errors/tagliatelle-error';
import type { TagliatelleElement } from '../jsx/element';
import * as is from '../plan/tags/prop-rules';
import { aFactory, anInjectList, toProviderSpec } from '../plan/tags/provider-definition';
import type { CheckedList, Expected, Exported, FactoryOf, Injections } from './provider-props';
import type { AnyDeclared, Giving, ListEntry, ProviderOptions, Source } from './provider-props';
import { treeTag, type WithChildren } from '../plan/tags/tree-tag';

type ProviderTag = <
  Name extends string = never,
  Key extends Token = never,
  Multi extends boolean = false,
  const Inject extends Injections = [],
  Value extends Expected<Name, Key, Multi> = Expected<Name, Key, Multi>,
  Target extends Token = never,
  Literals extends AnyDeclared = never,
>(
  props: ProviderOptions<Name, Key, Multi, Value, Inject> &
    Source<
      Value,
      FactoryOf<Value | NoInfer<Literals>, NoInfer<Inject>>,
      Target & Giving<Target, Expected<Name, Key, Multi>>
    > &
    WithChildren,
) => TagliatelleElement;

const shortName = (spec: ProviderSpec): string => tokenName(spec.tokens[0] as Token);

/** Provides a class, a value, a factory's result or an alias to everything beneath it. */
export const Provider = treeTag<ProviderTag>({
  name: 'Provider',
  declare(props) {
    const spec = toProviderSpec('<Provider>', props);
    return [{ kind: 'providers', providers: [spec] }, shortName(spec)];
  },
});

type ProvidersTag = <const List extends readonly ListEntry[]>(
  props: {
    list: List & NoInfer<CheckedList<List>>;
    /** The providers that descendants see. The rest are private to the list. */
    exports?: readonly NoInfer<Exported<List[number]>>[];
  } & WithChildren,
) => TagliatelleElement;

const aTokenList = is.rule(
  'a list of names, classes and symbols',
  (value) => Array.isArray(value) && Array.from(value).every(is.aToken.accepts),
);

/** Several providers in one scope. They may depend on each other in any order. */
export const Providers = treeTag<ProvidersTag>({
  name: 'Providers',
  declare(props) {
    const rules = { list: is.required(is.aList), exports: aTokenList };
    const { list, exports } = is.checkProps<{ list: unknown[]; exports?: Token[] }>(
      '<Providers>',
      props,
      rules,
    );
    const providers = Array.from(list, listEntry);
    const names = providers.slice(0, 3).map(shortName);
    if (providers.length > names.length) names.push('…');
    return [{ kind: 'providers', providers, exports }, names.join(', ')];
  },
});

function listEntry(entry: unknown, index: number): ProviderSpec {
  const subject = `entry ${index + 1} of <Providers>`;
  if (typeof entry === 'function') return toProviderSpec(subject, { useClass: entry });
  if (is.anObject.accepts(entry)) return toProviderSpec(subject, entry as object);
  throw new TagliatelleError(
    is.invalidProp(
      `Entry ${index + 1} of <Providers> is ${describeValue(entry)}.`,
      "List classes, or objects with a Provider's props. If you did, look for a circular import.",
    ),
  );
}

type DatabaseTag = <
  Name extends string = never,
  const Inject extends Injections = [],
  Value extends ExpectedDatabase<Name> = ExpectedDatabase<Name>,
>(
  props: {
    /** Opens the database. It is called once, and may be async. */
    provider: FactoryOf<Value, NoInfer<Inject>>;
    name?: Name;
    inject?: Inject;
    dispose?: (db: Value) => unknown;
    /** Awaited once every singleton has started. */
    onReady?: (db: Value) => unknown;
    /** Awaited when shutdown begins, before requests drain. */
    onStop?: (db: Value) => unknown;
  } & WithChildren,
) => TagliatelleElement;

type ExpectedDatabase<Name extends string> = Expected<
  [Name] extends [never] ? 'db' : `dbs.${Name}`,
  never,
  false
>;

const DATABASE_RULES = {
  provider: is.required(aFactory),
  name: is.aName,
  inject: anInjectList,
  dispose: is.aFunction,
  onReady: is.aFunction,
  onStop: is.aFunction,
};

/** Provides a database as `db`, and with a name also as `dbs.<name>`. */
export const DB = treeTag<DatabaseTag>({
  name: 'DB',
  declare(props) {
    is.checkProps('<DB>', props, DATABASE_RULES);
    const { provider: useFactory, inject, dispose, onReady, onStop } = props;
    const name = props.name as string | undefined;
    const names = name === undefined ? { name: 'db' } : { name: `dbs.${name}`, token: 'db' };
    const spec = toProviderSpec('<DB>', { ...names, useFactory, inject, dispose, onReady, onStop });
    return [
      { kind: 'providers', providers: [{ ...spec, hasFixedLifetime: true }], isDatabase: true },
      name,
    ];
  },
});
