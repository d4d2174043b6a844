import type { Cursor, DriverResult } from '@rowan-orm/core/dialect';
import type { Flow, ResultColumns, RowListener } from './client';
import { convertRows } from './columns';

/** Milliseconds in which the rest of a result may arrive by itself. Stopping the server takes a new connection. */
const DRAIN_TIME = 20;

/** The server sends a whole result unasked, so the socket is paused whenever enough rows are waiting. */
export class StreamCursor implements Cursor, RowListener {
  private flow: Flow | undefined;
  private described: ResultColumns = { names: [], converters: [], native: [] };
  private rows: unknown[][] = [];
  private wanted = 0;
  private discarding = false;
  private end: { readonly error: Error | undefined } | undefined;
  private wake: (() => void) | undefined;

  constructor(
    private readonly start: (listener: RowListener) => Flow,
    private readonly stop: () => Promise<void>,
  ) {}

  async read(count: number): Promise<DriverResult> {
    this.wanted = count;
    if (!this.end && this.rows.length < count) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        if (this.flow) this.flow.resume();
        else this.flow = this.start(this);
      });
    }
    if (this.end?.error && this.rows.length < count) throw this.end.error;
    const rows = convertRows({ columns: this.described, rows: this.rows.splice(0, count) });
    return { columns: this.described.names, rows, affectedRows: 0 };
  }

  async close(): Promise<void> {
    const { flow } = this;
    this.discarding = true;
    this.rows = [];
    if (!flow || this.end) return;
    let stopping: Promise<void> | undefined;
    // If the server cannot be stopped, the rows are read to their end instead.
    const timer = setTimeout(() => (stopping = this.stop().catch(() => {})), DRAIN_TIME);
    await new Promise<void>((resolve) => {
      this.wake = resolve;
      flow.resume();
    });
    clearTimeout(timer);
    await stopping;
  }

  columns(columns: ResultColumns): void {
    if (this.described.names.length === 0) this.described = columns;
    // A later result has other columns, and cannot be part of the same stream.
    else this.discarding = true;
  }

  row(row: unknown[]): void {
    if (this.discarding || this.rows.push(row) < this.wanted) return;
    this.flow?.pause();
    this.wake?.();
  }

  ended(error?: Error): void {
    if (this.end) return;
    this.end = { error };
    this.flow?.resume();
    this.wake?.();
  }
}

/** A cursor that needs an answer from the server before it can be opened. */
export function cursorAfter(open: () => Promise<Cursor>): Cursor {
  let opening: Promise<Cursor> | undefined;
  return {
    read: async (count) => await (await (opening ??= open())).read(count),
    // A failure to open was the answer to the first read.
    close: async () => await (await opening?.catch(() => undefined))?.close(),
  };
}
