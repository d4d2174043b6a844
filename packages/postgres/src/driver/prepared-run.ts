import type { DriverRequest } from '@rowan-orm/core/dialect';
import type { FieldDef } from 'pg';
import type { TextParser } from '../types/array-text';
import type { PgError, Wire } from './client';
import type { ServerStatement } from './server-statement';

/** Whether a value needs none of `pg`'s conversions. Encoders give little else. */
export function isPlainParameter(value: unknown): boolean {
  return typeof value !== 'object' || value === null || Buffer.isBuffer(value);
}

function toWire(value: unknown): unknown {
  return typeof value === 'object' || value === undefined ? value : String(value);
}

/**
 * Runs a statement by name, and prepares it the first time, as one of `pg`'s "submittables". Unlike `pg`'s own
 * query it does not ask the server to describe the result each time, nor build a result object.
 */
export class PreparedRun {
  readonly rows: unknown[][] = [];
  rowCount = 0;
  /** This and `values` are where tracing tools look. */
  readonly text: string;
  readonly values: readonly unknown[];
  private readonly descriptions: FieldDef[][] = [];
  private parsers: readonly TextParser[] | undefined;
  private unreadable: PgError | undefined;

  constructor(
    private readonly statement: ServerStatement,
    { sql, parameters }: DriverRequest,
    private readonly parserOf: (field: FieldDef) => TextParser,
    public callback: (error: PgError | null, done: PreparedRun) => void,
  ) {
    this.text = sql;
    this.values = parameters;
  }

  submit(wire: Wire): void {
    const { statement } = this;
    wire.stream.cork();
    if (!statement.shape) statement.prepare(wire);
    wire.bind({ statement: statement.name, values: this.values, valueMapper: toWire });
    // Binding has locked the tables as the statement needs, so they cannot change between this check and the run.
    statement.checkColumns(wire);
    wire.execute();
    wire.sync();
    wire.stream.uncork();
  }

  handleRowDescription({ fields }: { fields: FieldDef[] }): void {
    this.descriptions.push(fields);
  }

  /** Each message has its own array of texts, so that becomes the row. */
  handleDataRow({ fields: row }: { fields: unknown[] }): void {
    try {
      const parsers = (this.parsers ??= this.statement.learn(this.descriptions).fields.map(this.parserOf));
      for (let index = 0; index < row.length; index++) {
        if (row[index] !== null) row[index] = parsers[index](row[index] as string);
      }
    } catch (error) {
      this.unreadable ??= error as PgError;
    }
    this.rows.push(row);
  }

  handleCommandComplete({ text }: { text: string }): void {
    this.statement.learn(this.descriptions);
    this.rowCount = Number(text.slice(text.lastIndexOf(' ') + 1)) || 0;
  }

  handleReadyForQuery(): void {
    this.callback(this.unreadable ?? null, this);
  }

  handleError(error: PgError): void {
    this.callback(error, this);
  }
}
