// Loads test files into this process, and runs one test at a time.
const fs = require('node:fs');
const path = require('node:path');
const { performance } = require('node:perf_hooks');
const { collect, restore } = require('./jest-globals.cjs');
const { forget } = require('./typescript-hook.cjs');

const { setInterval, clearInterval, setImmediate, setTimeout } = globalThis;
const loaded = new Map();
let failRunning;

process.on('uncaughtException', (error) => failRunning?.(error));
process.on('unhandledRejection', (error) => failRunning?.(error));

/** The files at or beneath `entry`, relative to the working folder. */
function filesIn(entry) {
  if (!fs.statSync(entry).isDirectory()) return [entry];
  return fs.readdirSync(entry).flatMap((name) => filesIn(path.posix.join(entry, name)));
}

function testsOf(file) {
  if (!loaded.has(file)) {
    // As under jest, each file gets its own copy of test/support, whose modules declare hooks.
    forget((other) => other.startsWith('test/') && !other.includes('/fixtures/'));
    const tests = collect(file, () => require(path.resolve(file)));
    loaded.set(file, new Map(tests.map((test) => [test.id, test])));
  }
  return loaded.get(file);
}

/** Gives the tests new classes and functions, since the container remembers what it read of each. */
function renewTests() {
  loaded.clear();
}

/** Loads `sources` afresh, so that none has its top level run in the middle of a test. */
function reload(sources) {
  renewTests();
  forget((file) => /^(src|test)\//.test(file));
  for (const file of ['src/index.ts', ...sources]) require(path.resolve(file));
}

/** Milliseconds spent working or waiting for events. Waiting for a busy processor is left out. */
function clock() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000 + performance.eventLoopUtilization().idle;
}

class Hang extends Error {}

function runSteps(steps, limit) {
  const deadline = clock() + limit;
  let watch;
  return new Promise((resolve, reject) => {
    failRunning = reject;
    watch = setInterval(() => clock() > deadline && reject(new Hang('The test hangs.')), 50);
    (async () => {
      for (const step of steps) await step();
      // An unhandled rejection is only announced now.
      await new Promise(setImmediate);
    })().then(resolve, reject);
  })
    .then(
      () => undefined,
      (error) => ({ message: String(error?.message ?? error), hangs: error instanceof Hang }),
    )
    .finally(() => clearInterval(watch));
}

/** Gives the time that the test took, and its `failure` if it has one. */
async function run({ steps, cleanUp }, limit) {
  const start = clock();
  const failure = await runSteps(steps, limit);
  const lateFailure = await runSteps(cleanUp, limit);
  restore();
  // What the test left running must meet the real timers before the next test fakes them again.
  if (failure?.hangs) await new Promise((resolve) => setTimeout(resolve, 20));
  return { time: clock() - start, failure: failure ?? lateFailure };
}

module.exports = { filesIn, testsOf, renewTests, reload, run };
