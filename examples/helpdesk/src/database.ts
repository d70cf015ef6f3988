import { mkdirSync } from 'node:fs';
import path from 'node:path';
import Sqlite from 'libsql';
import type { HandlerProps } from 'tagliatelle';
import type { z } from 'zod';
import { migrate } from './schema.js';

type Value = string | number | Buffer;
type Effect = () => Promise<unknown>;

export class Connection {
  constructor(
    protected readonly sqlite: Sqlite.Database,
    private readonly effects: Effect[] = [],
  ) {}

  all<Row>(row: z.ZodType<Row>, sql: string, ...values: Value[]): Row[] {
    return row.array().parse(this.sqlite.prepare(sql).all(values));
  }

  run(sql: string, ...values: Value[]) {
    return this.sqlite.prepare(sql).run(values);
  }

  /** For what cannot be rolled back, such as telling others. */
  afterCommit(effect: Effect) {
    this.effects.push(effect);
  }
}

/** One tenant's file. It only reads: a write needs `transaction`, which has its own connection. */
export class Database extends Connection {
  private lastTurn: Promise<unknown> = Promise.resolve();

  private constructor(
    reader: Sqlite.Database,
    private readonly writer: Sqlite.Database,
    private readonly log: HandlerProps['log'],
  ) {
    super(reader);
  }

  static open(file: string, log: HandlerProps['log']) {
    mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
    const writer = new Sqlite(file, { timeout: 5000 });
    try {
      writer.exec('pragma journal_mode = wal; pragma foreign_keys = on');
      writer.transaction(migrate).immediate(writer);
    } catch (error) {
      writer.close();
      throw error;
    }
    const reader = new Sqlite(file, { timeout: 5000 });
    reader.exec('pragma query_only = on');
    return new Database(reader, writer, log);
  }

  /** SQLite has one writer at a time, so transactions take turns. */
  async transaction<Result>(work: (tx: Connection) => Result | Promise<Result>) {
    const effects: Effect[] = [];
    const turn = this.lastTurn.then(async () => {
      this.writer.exec('begin immediate');
      try {
        const result = await work(new Connection(this.writer, effects));
        this.writer.exec('commit');
        return result;
      } finally {
        if (this.writer.inTransaction) this.writer.exec('rollback');
      }
    });
    this.lastTurn = turn.catch(() => {});
    const result = await turn;
    for (const effect of effects) {
      await effect().catch((err) => this.log.error({ err }, 'Saved, but not announced'));
    }
    return result;
  }

  dispose() {
    this.sqlite.close();
    this.writer.close();
  }
}
