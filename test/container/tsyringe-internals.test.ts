import 'reflect-metadata';
import { Lifecycle, scoped, singleton } from 'tsyringe';
import { isScopedGlobally } from '../../src/container/tsyringe-internals';

it("tsyringe still keeps a class's lifecycle where we read it", () => {
  const decorators = [
    scoped(Lifecycle.ContainerScoped),
    scoped(Lifecycle.ResolutionScoped),
    singleton(),
    () => undefined,
  ];
  const results = decorators.map((decorate) => {
    class Service {}
    decorate(Service);
    return isScopedGlobally(Service);
  });
  expect(results).toEqual([true, true, false, false]);
});
