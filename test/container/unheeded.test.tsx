import 'reflect-metadata';
import { Lifecycle, scoped, singleton } from 'tsyringe';
import { Injectable, Logger, Providers, Server } from 'tagliatelle';
import { logSink, startApp } from '../support/apps';
import { startTasks } from '../support/workers';

async function warningsOf(...list) {
  const app = await startApp(<Providers list={list} />);
  return app.logs.map(({ msg }) => msg.replace(/ It is provided at .*/, ''));
}

describe("a hook of NestJS's", () => {
  it.each([
    ['onModuleInit', 'Rename it to onInit().'],
    ['onApplicationBootstrap', "Call it from the provider's onReady prop."],
    ['onModuleDestroy', "Rename it to dispose(), or call it from the provider's onStop prop."],
    [
      'beforeApplicationShutdown',
      "Call it from the provider's onStop prop, or rename it to dispose().",
    ],
    ['onApplicationShutdown', 'Rename it to dispose().'],
  ])('%s is warned of once, with what stands for it', async (hook, advice) => {
    class Cache {
      [hook]() {}
    }
    const warning = (label) => `${label} has NestJS's hook ${hook}(), which is never called here.`;
    expect(await warningsOf(Cache)).toEqual([`${warning('Cache')} ${advice}`]);
    expect(await warningsOf({ name: 'a', useFactory: () => new Cache() })).toEqual([
      `${warning('"a"')} ${advice}`,
    ]);
    expect(await warningsOf({ name: 'a', useValue: new Cache() })).toEqual([
      `${warning('"a"')} A useValue gets no method called, so call it from the provider's onReady, onStop or dispose prop.`,
    ]);
  });

  it.each(['onInit', 'dispose'])('is fine if %s calls it', async (method) => {
    class Cache {
      onModuleInit() {}
      [method]() {
        this.onModuleInit();
      }
    }
    expect(await warningsOf(Cache)).toEqual([]);
  });

  it('is not warned of again for a factory or an alias that hands the value on', async () => {
    const list = [
      { name: 'a', useFactory: () => ({ onModuleInit() {} }) },
      { name: 'b', useFactory: (a) => a, inject: ['a'] },
      { name: 'c', useExisting: 'a' },
    ];
    expect(await warningsOf(...list)).toEqual([expect.stringMatching(/^"a" has/)]);
  });

  it('is not looked for by reading a proxy that answers to any name', async () => {
    const get = (target, key) => (key === 'dispose' ? JSON.parse('') : target[key]);
    const useValue = new Proxy({ onModuleInit() {} }, { get });
    expect(await warningsOf({ name: 'a', useValue })).toHaveLength(1);
  });

  it('is logged with its place, and not for what the app makes after it has started', async () => {
    const useFactory = () => ({ onModuleInit() {} });
    const list = [
      { name: 'early', useFactory },
      { name: 'late', useFactory, scope: 'transient' },
    ];
    const { lines, stream } = logSink();
    const app = await startTasks(
      <Server>
        <Logger level="warn" stream={stream} />
        <Providers list={list} />
      </Server>,
    );
    app.get('late');
    expect(lines).toMatchObject([{ at: expect.stringContaining('Providers(early, late)') }]);
  });
});

describe('@Injectable', () => {
  const decorated = (options) => {
    @Injectable(options)
    class Cart {}
    return Cart;
  };

  it.each([
    ['scpe', 'Did you mean "scope"?'],
    ['Lifetime', 'Did you mean "scope"?'],
    ['halfLife', 'Its only option is "scope".'],
    ['durable', "To keep an instance for each tenant, use the provider's per prop."],
  ])('warns of the option %s', async (name, advice) => {
    expect(await warningsOf(decorated({ scope: 'request', [name]: true }))).toEqual([
      `@Injectable() on Cart has the unknown option "${name}", which is ignored. ${advice}`,
    ]);
  });

  it('warns of a scope that is not in an object', async () => {
    expect(await warningsOf(decorated('request'))).toEqual([
      "@Injectable() on Cart takes an object, so its argument is ignored. Write @Injectable({ scope: 'request' }), or another scope.",
    ]);
  });
});

describe("another library's scope", () => {
  const warning = (decorator) =>
    `Cart is a singleton here, since the scope in ${decorator} is ignored. State its scope with tagliatelle's @Injectable({ scope: 'request' }), or another.`;
  const nest = (options) => (target) => Reflect.defineMetadata('scope:options', options, target);
  const cartWith = (...decorators) => {
    class Cart {}
    for (const decorate of decorators) decorate(Cart);
    return Cart;
  };

  it.each([
    ["tsyringe's @scoped()", scoped(Lifecycle.ContainerScoped)],
    ["tsyringe's @scoped()", scoped(Lifecycle.ResolutionScoped)],
    ["NestJS's @Injectable()", nest({ scope: 2 })],
  ])('in %s is warned of, unless ours is stated', async (name, decorator) => {
    expect(await warningsOf(cartWith(decorator))).toEqual([warning(name)]);
    expect(await warningsOf(cartWith(decorator, Injectable({ scope: 'singleton' })))).toEqual([]);
  });

  it.each([singleton(), nest({})])('is fine if it is a singleton there too', async (decorator) => {
    expect(await warningsOf(cartWith(decorator))).toEqual([]);
  });
});
