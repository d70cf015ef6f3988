import { parseArgs } from 'node:util';

const DEFAULT = {
  control: 'Fastify against itself, which shows the noise',
  workload: 'Auth, a singleton and three request-scoped services: ESM and CommonJS, sync and async',
  singletons: 'A route with singletons only',
  nest: 'The workload against NestJS with request scope',
  per: "A provider for each tenant, against NestJS's durable providers",
  task: "A task with three scoped services, against NestJS's moduleRef.resolve",
  queue: 'Jobs through Redis, against BullMQ',
  logger: 'The workload with a Logger, against Fastify with its logger',
  zod: "A zod response, against NestJS's serializer",
  events: 'Server-sent events, against a hand-written stream',
  settling: "The workload's rate in each two seconds from a cold start",
  startup: '1,000 routes with 500 providers',
  heap: 'Heap growth over a million requests, a tenth of them aborted',
  types: 'Generating types for 500 routes, and tsc against hand-written types',
};

const ON_REQUEST = {
  against: 'The workload on the commit that --against names, which adds it to a full run',
  peers: 'The workload on NestJS and @fastify/awilix, against Fastify',
  unused: 'The workload beneath 100 unused request-scoped providers',
  middleware: 'Ten nested middleware, sync and async, against ten Fastify hooks',
  schema: 'A POST with a JSON Schema body',
  dto: "A POST with a class-validator DTO, against NestJS's ValidationPipe",
  testing: "createTestApp with an override, against NestJS's testing module",
};

const SCENARIOS = { ...DEFAULT, ...ON_REQUEST };

const NUMBERS = {
  rounds: {
    fallback: 5,
    least: 1,
    most: 100,
    help: 'Rounds of a row. Features and types get 3, or up to 5 of these',
  },
  seconds: { fallback: 3, least: 1, most: 300, help: 'Length of a round of load' },
  warmup: { fallback: 10, least: 1, most: 300, help: 'Seconds of load before each round' },
  requests: { fallback: 1e6, least: 1000, most: 1e7, help: 'Requests in the heap scenario' },
};

const line = (name, help) => `  ${name.padEnd(16)}${help}`;

const USAGE = [
  'Usage: npm run bench -- [scenario...] [options]',
  '\nScenarios of a full run:',
  ...Object.entries(DEFAULT).map(([name, help]) => line(name, help)),
  '\nScenarios that run when named:',
  ...Object.entries(ON_REQUEST).map(([name, help]) => line(name, help)),
  '\nOptions:',
  ...Object.entries(NUMBERS).map(([name, { help, fallback }]) =>
    line(`--${name} N`, `${help} (${fallback})`),
  ),
  line('--against REF', 'Also run the workload on the package as packed from that commit'),
  line('--write', 'Put the tables into docs/performance.md'),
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
      write: { type: 'boolean', default: false },
      against: { type: 'string' },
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
  if (positionals.includes('against') && !values.against)
    throw new Error('"against" needs --against REF.');
  if (values.write && (positionals.length > 0 || values.profile)) {
    throw new Error('The docs hold one full run, so --write takes no scenario and no --profile.');
  }
  const named = positionals.length > 0 ? positionals : Object.keys(DEFAULT);
  return {
    ...Object.fromEntries(numbers.map((name) => [name, readNumber(name, values[name])])),
    fewerRounds: values.rounds === undefined ? 3 : Math.min(Number(values.rounds), 5),
    scenarios: [...new Set([...named, ...(values.against ? ['against'] : [])])],
    against: values.against,
    write: values.write,
    profile: values.profile,
    build: !values['no-build'],
  };
}
