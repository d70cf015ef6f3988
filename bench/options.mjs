import { parseArgs } from 'node:util';

const SCENARIOS = {
  control: 'Fastify against itself, which shows the noise (joins any throughput scenario)',
  workload: 'Auth, a singleton and three request-scoped services, against Fastify and NestJS',
  peers: 'The same workload on NestJS and @fastify/awilix, against Fastify',
  unused: 'The workload beneath 100 unused request-scoped providers',
  singletons: 'A route with singletons only',
  middleware: 'Ten nested middleware, sync and async, against ten Fastify hooks',
  schema: 'A POST with a JSON Schema body',
  dto: "A POST with a class-validator DTO, against NestJS's ValidationPipe",
  startup: '1,000 routes with 500 providers, and a tenth of that',
  testing: "createTestApp with an override, against NestJS's testing module",
  heap: 'Heap growth over a million requests, a tenth of them aborted',
  types: 'Generating types for 50 to 500 routes, and tsc against hand-written types',
};

const NUMBERS = {
  rounds: { fallback: 5, least: 1, most: 100, help: 'Rounds to take the median of' },
  seconds: { fallback: 3, least: 1, most: 300, help: 'Length of a round of load' },
  warmup: { fallback: 10, least: 1, most: 300, help: 'Seconds of load before each round' },
  requests: { fallback: 1e6, least: 1000, most: 1e7, help: 'Requests in the heap scenario' },
};

const line = (name, help) => `  ${name.padEnd(14)}${help}`;

const USAGE = [
  'Usage: npm run bench -- [scenario...] [options]',
  '\nScenarios (all by default):',
  ...Object.entries(SCENARIOS).map(([name, help]) => line(name, help)),
  '\nOptions:',
  ...Object.entries(NUMBERS).map(([name, { help, fallback }]) =>
    line(`--${name} N`, `${help} (${fallback})`),
  ),
  line('--profile', 'Run our side with --cpu-prof and list the top functions by self time'),
  line('--no-build', 'Use what is already installed and compiled'),
].join('\n');

function readNumber(name, text) {
  const { fallback, least, most } = NUMBERS[name];
  const value = text === undefined ? fallback : Number(text);
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new Error(`--${name} takes a whole number from ${least} to ${most}, not "${text}".`);
}

/** Reads the command line. It is plain JavaScript so that a typo fails before the slow build. */
export function readOptions(args) {
  const numbers = Object.keys(NUMBERS);
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      ...Object.fromEntries(numbers.map((name) => [name, { type: 'string' }])),
      profile: { type: 'boolean', default: false },
      'no-build': { type: 'boolean' },
      help: { type: 'boolean', short: 'h' },
    },
  });
  if (values.help) {
    console.log(USAGE);
    process.exit(0);
  }
  const unknown = positionals.find((name) => !Object.hasOwn(SCENARIOS, name));
  if (unknown !== undefined) throw new Error(`There is no scenario "${unknown}".\n\n${USAGE}`);
  return {
    ...Object.fromEntries(numbers.map((name) => [name, readNumber(name, values[name])])),
    scenarios: positionals.length > 0 ? [...new Set(positionals)] : Object.keys(SCENARIOS),
    profile: values.profile,
    build: !values['no-build'],
  };
}
