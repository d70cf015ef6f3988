import { executionAsyncResource } from 'node:async_hooks';

// Keeps one of `process.nextTick`'s own objects alive. If a full garbage collection finds none, V8
// forgets their shape, and from then on builds each by a path that is several times slower. Node's
// HTTP server ticks often for each request, and loading an app is enough to cause that collection.
//
// It hangs on the global object: a variable that nothing reads is collected with its module's
// scope, and a bundler drops an export that nothing imports.
process.nextTick(() => {
  const value = executionAsyncResource();
  Reflect.defineProperty(globalThis, Symbol.for('tagliatelle.tick'), { value, configurable: true });
});
