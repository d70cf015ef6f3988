// The globals that our tests use, from jest's own packages, with no sandbox around each file.
const { ModernFakeTimers } = require('@jest/fake-timers');
const { expect } = require('expect');
const { bind: each } = require('jest-each');
const { ModuleMocker } = require('jest-mock');

const mocker = new ModuleMocker(globalThis);
const timers = new ModernFakeTimers({ global: globalThis, config: { fakeTimers: {} } });
let isFaking = false;
let block;
let found;

const jest = {
  fn: mocker.fn.bind(mocker),
  spyOn: mocker.spyOn.bind(mocker),
  restoreAllMocks: () => mocker.restoreAllMocks(),
  useFakeTimers(options) {
    isFaking = true;
    timers.useFakeTimers(options);
  },
  useRealTimers() {
    isFaking = false;
    timers.useRealTimers();
  },
  getTimerCount: () => timers.getTimerCount(),
  // A test that was given up on may be in a loop around this, and must stop there.
  advanceTimersByTimeAsync: (ms) =>
    isFaking ? timers.advanceTimersByTimeAsync(ms) : new Promise(() => {}),
};

function describe(name, declare) {
  const parent = block;
  block = { name, parent, beforeAll: [], beforeEach: [], afterEach: [], afterAll: [] };
  try {
    declare();
  } finally {
    block = parent;
  }
}

function test(name, body) {
  const blocks = [];
  for (let at = block; at; at = at.parent) blocks.unshift(at);
  found.push({ name: [...blocks.map((at) => at.name), name].join(' > '), blocks, body });
}

describe.each = each(describe, false);
test.each = each(test, false);
Object.assign(globalThis, { describe, test, it: test, expect, jest });
for (const hook of ['beforeAll', 'beforeEach', 'afterEach', 'afterAll']) {
  globalThis[hook] = (work) => block[hook].push(work);
}

/** The tests that `load` declares. Each can run alone, so it has the `All` hooks to itself. */
exports.collect = (file, load) => {
  found = [];
  describe(file, load);
  return found.map(({ name, blocks, body }, index) => {
    const outwards = blocks.toReversed();
    const hooks = (from, kind) => from.flatMap((at) => at[kind]);
    const isNamesake = found.findIndex((other) => other.name === name) < index;
    return {
      id: isNamesake ? `${name} #${index}` : name,
      steps: [...hooks(blocks, 'beforeAll'), ...hooks(blocks, 'beforeEach'), body],
      cleanUp: [...hooks(outwards, 'afterEach'), ...hooks(outwards, 'afterAll')],
    };
  });
};

/** Undoes what a test that failed halfway may have left in the globals. */
exports.restore = () => {
  jest.useRealTimers();
  jest.restoreAllMocks();
};
