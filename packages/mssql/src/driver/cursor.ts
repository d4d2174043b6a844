import { type Cursor, type DriverResult, refusal } from '@rowan-orm/core/dialect';

/** What a cursor hears from its running statement. */
export interface RowListener {
  columns(names: string[]): void;
  row(values: unknown[]): void;
}

export interface RunningStatement {
  /** Settles when the connection is free again. */
  readonly finished: Promise<unknown>;
  pause(): void;
  resume(): void;
  cancel(): void;
}

/** The server sends rows until the socket is full, so a cursor is a request that is paused between reads. */
export class PausingCursor implements Cursor {
  private readonly statement: RunningStatement;
  private readonly rows: unknown[][] = [];
  private columns: string[] | undefined;
  private wanted = 0;
  private ended = false;
  private failure: Error | undefined;
  private wake: (() => void) | undefined;

  constructor(start: (listener: RowListener) => RunningStatement) {
    this.statement = start({
      columns: (names) => {
        if (this.columns)
          this.end(
            refusal(
              'ROWAN_INVALID_ARGUMENT',
              new Error('A stream reads one result, but this SQL gives several. Stream each apart.'),
            ),
          );
        else this.columns = names;
      },
      row: (values) => {
        if (this.ended || this.rows.push(values) < this.wanted) return;
        this.statement.pause();
        this.wake?.();
      },
    });
    this.statement.finished.then(
      () => this.end(),
      (error: Error) => this.end(error),
    );
  }

  async read(count: number): Promise<DriverResult> {
    this.wanted = count;
    if (this.rows.length < count && !this.ended) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        this.statement.resume();
      });
    }
    if (this.failure && this.rows.length === 0) throw this.failure;
    return { columns: this.columns ?? [], rows: this.rows.splice(0, count), affectedRows: 0 };
  }

  async close(): Promise<void> {
    this.statement.cancel();
    // A cancelled statement always fails, and any other failure has been thrown by `read`.
    await this.statement.finished.catch(() => undefined);
  }

  private end(failure?: Error): void {
    this.ended = true;
    this.failure ??= failure;
    this.wake?.();
  }
}
