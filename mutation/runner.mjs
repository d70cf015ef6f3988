// A Stryker test runner that keeps Fastify loaded and switches mutants in place. Stryker's jest
// runner loads everything again for each mutant, which would take hours.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { declareFactoryPlugin, PluginKind } from '@stryker-mutator/api/plugin';
import { TestStatus } from '@stryker-mutator/api/test-runner';
import { TestOrder } from './test-order.mjs';

// In the sandbox, for a runner that Stryker starts after the dry run.
const DRY_RUN = 'dry-run.json';

class InProcessRunner {
  /** What the instrumented code reads and counts in. */
  #state = (globalThis.__stryker__ ??= {});
  #needsReload = true;
  #order;

  constructor(options, fileDescriptions) {
    const require = createRequire(import.meta.url);
    this.suite = require('./suite.cjs');
    const files = options.inProcess.tests
      .flatMap((entry) => this.suite.filesIn(`test/${entry}`))
      .filter((file) => /(?<!\.property)\.test\.tsx?$/.test(file));
    this.files = require(path.resolve('test/support/quick-filter.cjs'))(files).filtered;
    this.sources = Object.keys(fileDescriptions)
      .filter((file) => fileDescriptions[file].mutate)
      .map((file) => path.relative(path.dirname(import.meta.dirname), file));
  }

  capabilities() {
    return { reloadEnvironment: true };
  }

  async dryRun() {
    this.#reload();
    const all = this.files.flatMap((file) =>
      [...this.suite.testsOf(file).keys()].map((id) => ({ file, id })),
    );
    const tests = [];
    for (const { file, id } of all) {
      this.#state.currentTestId = undefined;
      this.suite.renewTests();
      const test = this.suite.testsOf(file).get(id);
      this.#state.currentTestId = id;
      const { time, failure } = await this.suite.run(test, 30_000);
      tests.push({
        id: test.id,
        name: test.id,
        fileName: path.resolve(file),
        file,
        timeSpentMs: time,
        status: failure ? TestStatus.Failed : TestStatus.Success,
        failureMessage: failure?.message,
      });
    }
    const { mutantCoverage } = this.#state;
    fs.writeFileSync(DRY_RUN, JSON.stringify({ tests, coverage: mutantCoverage.perTest }));
    return { status: 'complete', tests, mutantCoverage };
  }

  async mutantRun(options) {
    this.#order ??= new TestOrder(JSON.parse(fs.readFileSync(DRY_RUN, 'utf8')));
    this.#state.currentTestId = undefined;
    this.suite.renewTests();
    let nrOfTests = 0;
    let isActive = false;
    for (const test of this.#order.testsFor(options.activeMutant, options.testFilter)) {
      nrOfTests++;
      let failure = await this.#runMutated(test, options, isActive);
      isActive = !failure;
      if (failure && !(await this.#passesUnmutated(test, options))) {
        // An earlier mutant has left something behind, so the failure proves nothing yet.
        this.#needsReload = true;
        failure = await this.#runMutated(test, options, false);
        this.#needsReload = true;
        if (!(await this.#passesUnmutated(test, options))) failure = undefined;
      }
      if (!failure) continue;
      this.#order.noteKill(options.activeMutant, test);
      if (failure.hangs) return { status: 'timeout', reason: test.id };
      return { status: 'killed', killedBy: [test.id], failureMessage: failure.message, nrOfTests };
    }
    if (options.mutantActivation === 'static') this.#needsReload = true;
    return { status: 'survived', nrOfTests };
  }

  async #runMutated(test, { activeMutant, mutantActivation }, isActive) {
    const isStatic = mutantActivation === 'static';
    if (isStatic && !isActive) this.#needsReload = true;
    // Past the limit the instrumented code throws, which ends a loop that would never end.
    const hitLimit = 10_000 + 100 * this.#order.hits(test, activeMutant.id);
    const mutant = { activeMutant: activeMutant.id, hitCount: 0, hitLimit };
    return this.#run(test, isStatic ? mutant : {}, mutant);
  }

  async #passesUnmutated(test, { mutantActivation }) {
    if (mutantActivation === 'static') this.#needsReload = true;
    else this.suite.renewTests();
    return (await this.#run(test, {}, {})) === undefined;
  }

  async #run({ id, file, timeSpentMs }, whileLoading, whileRunning) {
    let test;
    this.#activate(whileLoading);
    try {
      if (this.#needsReload) this.#reload();
      test = this.suite.testsOf(file).get(id);
    } catch (error) {
      return { message: `Loading failed: ${error}` };
    }
    this.#activate(whileRunning);
    const { failure } = await this.suite.run(test, 400 + 3 * timeSpentMs);
    this.#activate({});
    return failure;
  }

  #activate({ activeMutant, hitCount, hitLimit }) {
    Object.assign(this.#state, { activeMutant, hitCount, hitLimit });
  }

  #reload() {
    this.suite.reload(this.sources);
    this.#needsReload = false;
  }
}

const create = (options, fileDescriptions) => new InProcessRunner(options, fileDescriptions);
create.inject = ['options', 'fileDescriptions'];

export const strykerPlugins = [declareFactoryPlugin(PluginKind.TestRunner, 'in-process', create)];
