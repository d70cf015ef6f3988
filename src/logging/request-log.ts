import type { Logger } from 'pino';

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'] as const;
type Write = (...args: unknown[]) => void;

/** Stands in for `request.log`. pino's child logger is only made for a request that writes a line. */
export class RequestLog {
  private made: Logger | undefined = undefined;

  constructor(
    readonly parent: Logger,
    private readonly reqId: string,
  ) {}

  get pino(): Logger {
    return (this.made ??= this.parent.child({ reqId: this.reqId }));
  }

  get level(): string {
    return (this.made ?? this.parent).level;
  }

  set level(level: string) {
    this.pino.level = level;
  }

  child(...args: Parameters<Logger['child']>): unknown {
    return this.pino.child(...args);
  }

  isLevelEnabled(level: string): boolean {
    return (this.made ?? this.parent).isLevelEnabled(level);
  }
}

for (const level of LEVELS) {
  Object.defineProperty(RequestLog.prototype, level, {
    writable: true,
    configurable: true,
    value(this: RequestLog, ...args: unknown[]): void {
      if (this.isLevelEnabled(level)) (this.pino[level] as Write)(...args);
    },
  });
}
