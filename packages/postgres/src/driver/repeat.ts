import type { FieldDef } from 'pg';
import type { TextParser } from '../types/array-text';
import type { PgError, Wire } from './client';

/** What the first run of a prepared statement showed. The server refuses the statement if it changes. */
export interface ResultShape {
  readonly fields: readonly FieldDef[];
  readonly columns: readonly string[];
}

/** Whether a value needs none of `pg`'s conversions. Encoders give little else. */
export function isPlainParameter(value: unknown): boolean {
  return typeof value !== 'object' || value === null || Buffer.isBuffer(value);
}

function toWire(value: unknown): unknown {
  return typeof value === 'object' || value === undefined ? value : String(value);
}

/**
 * Runs a prepared statement again, as one of `pg`'s "submittables". Unlike `pg`'s own query it does not ask the
 * server to describe the result each time, nor build a result object.
 */
export class Repeat {
  readonly rows: unknown[][] = [];
  rowCount = 0;
  private unreadable: PgError | undefined;

  constructor(
    private readonly statement: string,
    /** This and `values` are where tracing tools look. */
    readonly text: string,
    readonly values: readonly unknown[],
    private readonly parsers: readonly TextParser[],
    public callback: (error: PgError | null, done: Repeat) => void,
  ) {}

  submit(wire: Wire): void {
    wire.stream.cork();
    wire.bind({ statement: this.statement, values: this.values, valueMapper: toWire });
    wire.execute();
    wire.sync();
    wire.stream.uncork();
  }

  /** Each message has its own array of texts, so that becomes the row. */
  handleDataRow({ fields: row }: { fields: unknown[] }): void {
    const { parsers } = this;
    try {
      for (let index = 0; index < row.length; index++) {
        if (row[index] !== null) row[index] = parsers[index](row[index] as string);
      }
    } catch (error) {
      this.unreadable ??= error as PgError;
    }
    this.rows.push(row);
  }

  handleCommandComplete({ text }: { text: string }): void {
    this.rowCount = Number(text.slice(text.lastIndexOf(' ') + 1)) || 0;
  }

  handleReadyForQuery(): void {
    this.callback(this.unreadable ?? null, this);
  }

  handleError(error: PgError): void {
    this.callback(error, this);
  }
}
