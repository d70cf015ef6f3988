import { executionAsyncResource } from 'node:async_hooks';

const kept: object[] = [];

// Keeps one of `process.nextTick`'s own objects alive. If a full garbage collection finds none, V8
// forgets their shape, and from then on builds each by a path that is several times slower. Node's
// HTTP server ticks often for each request, and loading an app is enough to cause that collection.
process.nextTick(() => kept.push(executionAsyncResource()));
