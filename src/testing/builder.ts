/* eslint-disable @typescript-eslint/no-explicit-any -- a factory's dependencies are typed by its author */
import { assemble } from '../app/assemble';
import { inspect } from '../app/inspect';
import * as is from '../plan/tags/prop-rules';
import { aClass, aFactory, anInjectList } from '../plan/tags/provider-definition';
import { checkServerOptions } from '../components/server';
import type { Factory, Injection } from '../container/provider-spec';
import type { Class, Token, ValueOf } from '../container/token';
import { TagliatelleError } from '../errors/tagliatelle-error';
import type { HandlerProps, MiddlewareFunction, Next, PropsOf } from '../http/handler-props';
import type { TagliatelleNode } from '../jsx/element';
import type { ServerOptions } from '../plan/server-options';
import { METHOD, unfinished } from './override-faults';
import { Overrides, type Override, type Replacement } from './overrides';
import { toTestApp, type TestApp } from './test-app';

type FactoryOptions = { factory: Factory; inject?: readonly Injection[] };
type AnyFunction = (...args: any[]) => unknown;

/** A stand-in cannot have a class's private members, so only the public ones count. */
type Public<Value> = Value extends AnyFunction | string | number | boolean | null | undefined
  ? Value
  : unknown extends Value
    ? Value
    : { [Member in keyof Value]: Value[Member] };

type ProvidedBy<Target> = Target extends (...args: any[]) => infer Result
  ? Awaited<Result>
  : ValueOf<Target, unknown>;

/** For a `multi` provider, each item is replaced. */
type StandIn<Value> =
  Public<Value> | (Value extends readonly (infer Item)[] ? Public<Item> : never);

/** Written as methods, so that a stand-in may ask for more specific props. */
interface MiddlewareObject<Use extends AnyFunction> {
  use(...args: Parameters<Use>): ReturnType<Use>;
}
interface InterceptorObject {
  intercept(props: HandlerProps, next: Next): unknown;
}

/** An object that can run in place of `Target`. A name does not say which kind of layer it is. */
type LayerObject<Target> = Target extends string
  ? MiddlewareObject<(props: HandlerProps, second: any, third: any) => unknown> | InterceptorObject
  : IsInterceptor<Target> extends true
    ? InterceptorObject
    : MiddlewareObject<MiddlewareFunction<PropsOf<Target> & object>>;

type IsInterceptor<Target> = Target extends (props: any) => unknown
  ? false
  : Target extends Class<{ intercept: AnyFunction }> | ((props: any, next: Next) => unknown)
    ? true
    : false;

type LayerFunction<Target> = Target extends string
  ? (props: HandlerProps, second: any, third: any) => unknown
  : LayerObject<Target>[keyof LayerObject<Target>];

type FactoryFor<Value> = (...dependencies: any[]) => Value | Promise<Value>;

/** Says what takes the place of an overridden provider or layer. */
interface Replacer<Value, Instance = Value> {
  useValue(value: Value): TestAppBuilder;
  useClass(useClass: Class<Instance>, inject?: readonly Injection[]): TestAppBuilder;
  useFactory(factory: FactoryFor<Value>, inject?: readonly Injection[]): TestAppBuilder;
  /** The same, as NestJS writes it. */
  useFactory(options: {
    factory: FactoryFor<Value>;
    inject?: readonly Injection[];
  }): TestAppBuilder;
}

/** Collects a test's overrides. `compile()` starts the app with them. */
export interface TestAppBuilder {
  /** Replaces every provider with this name, token, class or factory. The original is never called. */
  overrideProvider<Target extends Token | AnyFunction>(
    target: Target,
  ): Replacer<StandIn<ProvidedBy<Target>>>;
  /** Replaces every middleware or interceptor with this function, class or `name`. */
  overrideMiddleware<Target extends string | Class | AnyFunction>(
    target: Target,
  ): Replacer<LayerFunction<Target> | LayerObject<Target>, LayerObject<Target>>;
  /** Renders another component, with the same props, wherever this one stands. It is never called. */
  overrideComponent<Props>(component: (props: Props) => unknown): {
    useValue(other: (props: Props) => TagliatelleNode | Promise<TagliatelleNode>): TestAppBuilder;
  };
  /** Supplies the tokens that nothing provides. Return `undefined` to leave one missing. */
  useMocker(mocker: (token: Token) => unknown): TestAppBuilder;
  compile(): Promise<TestApp>;
}

/** Prepares an app, or any subtree of one, for a test. `server` beats the `Server` tag's props. */
export function createTestApp(app: TagliatelleNode, server: ServerOptions = {}): TestAppBuilder {
  const list: Override[] = [];
  let mocker: ((token: Token) => unknown) | undefined;

  const replacer = (of: Override['of'], target: Token): Replacer<any> => {
    const subject = `${METHOD[of]}()`;
    is.checkProps(subject, { target }, { target: is.required(is.aToken) });
    const override: Partial<Override> = { of, target };
    list.push(override as Override);
    const use = (replacement: Replacement): TestAppBuilder => {
      is.checkProps(subject, replacement, RULES[replacement.kind], { open: true });
      override.replacement = replacement;
      return builder;
    };
    return {
      useValue: (useValue) => use({ kind: 'value', useValue }),
      useClass: (useClass, inject) => use({ kind: 'class', useClass, inject }),
      useFactory(given: Factory | FactoryOptions, inject?: readonly Injection[]) {
        if (!is.anObject.accepts(given))
          return use({ kind: 'factory', useFactory: given as Factory, inject });
        const rules = { factory: is.required(aFactory), inject: anInjectList };
        const options = is.checkProps<FactoryOptions>(`useFactory() of ${subject}`, given, rules);
        return use({
          kind: 'factory',
          useFactory: options.factory,
          inject: options.inject ?? inject,
        });
      },
    };
  };

  const builder: TestAppBuilder = {
    overrideProvider: (target) => replacer('provider', target as Token),
    overrideMiddleware: (target) => replacer('middleware', target as Token),
    overrideComponent(component) {
      const rules = { component: is.required(is.aFunction) };
      is.checkProps('overrideComponent()', { component }, rules);
      const { useValue } = replacer('component', component as unknown as Token);
      return {
        useValue(other) {
          is.checkProps('useValue() of overrideComponent()', { component: other }, rules);
          return useValue(other);
        },
      };
    },
    useMocker(supply) {
      is.checkProps('useMocker()', { mocker: supply }, { mocker: is.required(is.aFunction) });
      mocker = supply;
      return builder;
    },
    async compile() {
      const open = list.find(({ replacement }) => !replacement);
      if (open) throw new TagliatelleError(unfinished(open.of, open.target));
      const overrides = new Overrides(list);
      const inspection = await inspect(app, {
        server: checkServerOptions(server),
        implicitServer: true,
        rewrite: (declaration) => overrides.rewrite(declaration),
        swap: (component) => overrides.swap(component),
        mocker,
      });
      inspection.faults.unshift(...overrides.faults);
      // In a tree that could not be read in full, an override may only seem to match nothing.
      if (inspection.plan.faults.length === 0) inspection.faults.unshift(...overrides.unmatched());
      return toTestApp(await assemble(inspection, 'test').boot());
    },
  };
  return builder;
}

const RULES = {
  value: {},
  class: { useClass: is.required(aClass), inject: anInjectList },
  factory: { useFactory: is.required(aFactory), inject: anInjectList },
};
