import { pino, type DestinationStream, type Logger, type LoggerOptions } from 'pino';
import type { Place } from '../errors/place';
import { endTransport, flushStream, type Transport } from './flush';
import { prettyStream } from './pretty-stream';
import { withCredentials } from './redaction';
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
  private readonly streams = new Set<DestinationStream>();
  private readonly transports = new Set<DestinationStream>();
  /** One for all loggers: with a buffer each, their lines would be shuffled. */
  private stdout: DestinationStream | undefined = undefined;

  /** With `quiet`, only a tag that has a `stream` or a `transport` writes. `fallback` is Fastify's own. */
  constructor(
    places: LoggerPlaces,
    private readonly quiet: boolean,
    fallback?: Logger,
  ) {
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
    await Promise.all(
      [...this.streams].map((stream) =>
        this.transports.has(stream) ? endTransport(stream as Transport) : flushStream(stream),
      ),
    );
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
    const logger = pino(
      {
        ...options,
        level,
        redact: withCredentials(options.redact),
        serializers: { ...SERIALIZERS, ...options.serializers },
      },
      stream ?? (process.stdout.isTTY ? prettyStream(options) : this.stdout),
    );
    if (!stream && !process.stdout.isTTY) this.streams.add((this.stdout ??= streamOf(logger)));
    if (stream) this.streams.add(stream);
    return logger;
  }

  private openTransport(
    targets: NonNullable<LoggerOptions['transport']>,
    { customLevels }: LoggerOptions,
  ): DestinationStream {
    const transport = pino.transport({ levels: customLevels, ...targets }) as DestinationStream;
    this.transports.add(transport);
    return transport;
  }
}

function streamOf(logger: Logger): DestinationStream {
  return Reflect.get(logger, pino.symbols.streamSym) as DestinationStream;
}
