import { pino, type DestinationStream, type Logger, type LoggerOptions } from 'pino';
import type { Place } from '../errors/place';
import type { Destination } from './destinations/destination';
import { guard, unbatched } from './destinations/guard';
import type { GuardedTransport } from './destinations/guarded-transport';
import {
  describeErrorsIn,
  describeErrorsInBindings,
  describingErrors,
  withOurErrorSerializer,
} from './error-fields/install';
import { guardHook, guardLineMaking, withGuardedHooks } from './failing-loggers';
import { replacePart } from './pino-internals';
import { prettyFormat } from './pretty-format';
import { spareHarmlessFields, withCredentials } from './redaction';
import { SERIALIZERS } from './serializers';

/** What a `Logger` tag says. */
export interface LoggerSettings {
  level: string;
  options: LoggerOptions;
  stream: DestinationStream | undefined;
}

/** Every place of the tree, each after its parent, with the settings of those that are a `Logger`. */
export type LoggerPlaces = Iterable<[Place, LoggerSettings | undefined]>;

interface Setup {
  logger: Logger;
  /** As the tag has it, even where the logger is kept quiet. */
  level: string;
  options: LoggerOptions;
  /** Set once a tag has chosen where lines go. */
  stream: DestinationStream | undefined;
}

/** The app's pino loggers: one for each `Logger` tag, and one for what no tag covers. */
export class Loggers {
  private readonly setups = new Map<Place | undefined, Setup>();
  private readonly destinations = new Set<Destination>();
  private readonly transports = new Set<Destination>();

  /** With `quiet`, only a tag that has a `stream` or a `transport` writes. `fallback` is Fastify's own. */
  constructor(
    places: LoggerPlaces,
    private readonly quiet: boolean,
    readonly fallback?: Logger,
  ) {
    if (fallback) this.adopt(fallback);
    this.setups.set(undefined, {
      logger: fallback ?? this.create('warn', {}, undefined),
      level: fallback?.level ?? 'warn',
      options: {},
      stream: undefined,
    });
    for (const [node, settings] of places) {
      let setup = this.setups.get(node.parent) as Setup;
      if (settings) {
        const {
          level,
          stream: own,
          options: { transport, ...given },
        } = settings;
        const options = { ...setup.options, ...given };
        const stream = own ?? (transport ? this.openTransport(transport, options) : setup.stream);
        setup = { logger: this.create(level, options, stream), level, options, stream };
      }
      this.setups.set(node, setup);
    }
  }

  /** The logger of the nearest `Logger` at or above a node. */
  at(place: Place): Logger {
    return (this.setups.get(place) as Setup).logger;
  }

  levelAt(place: Place): string {
    return (this.setups.get(place) as Setup).level;
  }

  /** Writes out what is buffered, and ends the transports that we opened. */
  async close(): Promise<void> {
    const outcomes = await Promise.allSettled(
      [...this.destinations].map((destination) =>
        this.transports.has(destination)
          ? (destination as GuardedTransport).end()
          : destination.settle(),
      ),
    );
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  /** Fastify's logger is its own, or a child of the user's, which stays as it is. */
  private adopt(logger: Logger): void {
    replacePart(logger, 'stream', (stream) => this.use(stream));
    describeErrorsIn(logger);
    guardLineMaking(logger);
  }

  private use(stream: DestinationStream): Destination {
    const destination = guard(stream);
    this.destinations.add(destination);
    return destination;
  }

  private create(
    level: string,
    options: LoggerOptions,
    stream: DestinationStream | undefined,
  ): Logger {
    if (!stream && this.quiet) {
      return pino(
        { customLevels: options.customLevels, level: 'silent' },
        { write: () => undefined },
      ) as Logger;
    }
    const guarded = withGuardedHooks(options);
    const logger = pino(
      {
        ...guarded,
        level,
        redact: withCredentials(options.redact),
        serializers: withOurErrorSerializer({ ...SERIALIZERS, ...options.serializers }),
        hooks: { ...options.hooks, logMethod: guardHook(describingErrors(guarded)) },
      },
      stream ? this.use(stream) : this.standardOutput(options),
    );
    spareHarmlessFields(logger, options.redact);
    describeErrorsInBindings(logger);
    guardLineMaking(logger);
    return logger;
  }

  private standardOutput(options: LoggerOptions): Destination {
    const output = this.use(process.stdout);
    return process.stdout.isTTY ? unbatched(output, prettyFormat(options)) : output;
  }

  private openTransport(
    targets: NonNullable<LoggerOptions['transport']>,
    { customLevels }: LoggerOptions,
  ): DestinationStream {
    const transport = pino.transport({ levels: customLevels, ...targets }) as DestinationStream;
    this.transports.add(this.use(transport));
    return transport;
  }
}
