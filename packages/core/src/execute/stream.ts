import type { BoundStatement } from '../compile/compiled-statement';
import type { Connection, Cursor, DriverRequest, DriverResult } from '../dialect/driver';
import { refusal } from '../errors/refusal';
import { engineOf } from '../loaded-dialect/engine';
import { Interruption } from '../statement/interruption';
import { type QueryOptions, withDefaults } from '../views/query-options';
import { withCallerStack } from '../errors/caller-stack';
import { type Session, sessionOf } from '../pool/session';
import type { Sequelize } from '../views/sequelize';
import { succeedsWithin } from '../support/timers';
import { admit, borrow, inTurn } from './execute';
import { warn } from '../statement/warnings';
import { Job } from './job';
import { CursorWithSettings, needsSettings, queryWithSettings } from './local-settings';
import { Observer } from './observe';
import { enterSearchPath } from './search-path';
import { inSavepoint } from './statement-savepoint';
import { sendWaitingLookups } from '../statement/waiting-lookups';
import { isTracer, streamTraced } from './tracing';

export interface StreamOptions extends QueryOptions {
  /** The rows fetched at a time. The default is 500. */
  batchSize?: number;
}

/** Milliseconds that closing a cursor may take before its connection is destroyed. */
const CLOSE_GRACE = 5000;

/** Stands in for a driver that has no cursors. */
export function wholeResultCursor(connection: Pick<Connection, 'query'>, request: DriverRequest): Cursor {
  let whole: DriverResult | undefined;
  let position = 0;
  return {
    interleaves: true,
    async read(count) {
      whole ??= await connection.query(request);
      return { ...whole, rows: whole.rows.slice(position, (position += count)) };
    },
    async close() {},
  };
}

function cursorFor(job: Job, session: Session): Cursor {
  const { connection } = session;
  if (!needsSettings(job, session))
    return connection.cursor?.(job.request) ?? wholeResultCursor(connection, job.request);
  const whole = wholeResultCursor({ query: () => queryWithSettings(job, session) }, job.request);
  return connection.cursor && session.replaceable ? new CursorWithSettings(job, session, whole) : whole;
}

/** A cursor on one session. Where the connection is held, it takes turns with the other statements there. */
class Reader {
  private cursor: Cursor | undefined;
  private leaveSearchPath: (() => Promise<unknown>) | undefined;
  private closed = false;
  /** What was read early, to let another statement have the connection. An error ends the list. */
  private readonly readAhead: (DriverResult | Error)[] = [];

  constructor(
    private readonly job: Job,
    private readonly session: Session,
    private readonly batchSize: number,
  ) {}

  async next(): Promise<DriverResult | undefined> {
    const { job, readAhead } = this;
    const batch = await this.whenFree(async () => readAhead.shift() ?? (await this.fetch()));
    if (batch instanceof Error) throw batch;
    if (job.lease && this.cursor && !this.cursor.interleaves && !this.closed)
      job.lease.bufferCursor = this.bufferCursor;
    return batch;
  }

  async close(): Promise<void> {
    const { lease } = this.job;
    if (lease?.bufferCursor === this.bufferCursor) lease.bufferCursor = undefined;
    // Once its transaction has ended, the cursor is gone and the connection may be another caller's.
    await lease?.turns.take();
    if (!lease?.released) await this.closeCursor();
    lease?.cursors.delete(this.closeCursor);
    lease?.turns.pass();
  }

  private async whenFree<Result>(work: () => Promise<Result>): Promise<Result> {
    const { job } = this;
    const { lease } = job;
    if (!lease) return await work();
    if (lease.bufferCursor === this.bufferCursor) lease.bufferCursor = undefined;
    const entering = admit(job);
    await entering;
    try {
      return await inTurn(job, lease, work);
    } finally {
      if (entering) job.state!.savepointTurns.pass();
    }
  }

  private async fetch(): Promise<DriverResult | undefined> {
    if (this.closed) return undefined;
    const { job, session } = this;
    const { connection } = session;
    const interruption = (job.interruption = Interruption.of(job.options, job.request.sql));
    session.begin(job.request.sql);
    try {
      if (interruption?.error) throw interruption.error;
      if (!this.cursor) {
        this.leaveSearchPath = await enterSearchPath(job, session);
        if (!connection.cursor) this.warnOfMemory('its driver has no cursors. Use paginate instead');
        this.cursor = cursorFor(job, session);
        job.lease?.cursors.add(this.closeCursor);
      }
      const { cursor } = this;
      const read = (): Promise<DriverResult> => this.read(cursor);
      const batch = await (cursor.interleaves && job.needsSavepoint
        ? inSavepoint(job, session, read)
        : read());
      return batch.rows.length > 0 ? batch : undefined;
    } catch (thrown) {
      throw job.failure(thrown, session);
    } finally {
      session.running--;
      interruption?.dispose();
      job.interruption = undefined;
    }
  }

  private async read(cursor: Cursor): Promise<DriverResult> {
    const { job, session } = this;
    try {
      const reading = cursor.read(this.batchSize);
      return await (job.interruption ? job.watch(session, reading, job.interruption) : reading);
    } catch (thrown) {
      throw job.failure(thrown, session);
    }
  }

  private readonly bufferCursor = async (): Promise<void> => {
    this.job.lease!.bufferCursor = undefined;
    try {
      for (let batch; (batch = await this.fetch());) this.readAhead.push(batch);
    } catch (error) {
      this.readAhead.push(error as Error);
    }
    await this.closeCursor();
    if (this.readAhead.length > 0)
      this.warnOfMemory(
        'another statement needs its connection. Run that one outside the transaction, or use paginate',
      );
  };

  private warnOfMemory(reason: string): void {
    const { engine, request } = this.job;
    const message = `A stream on ${engine.title} reads its remaining rows into memory, because ${reason}.`;
    warn({ code: 'ROWAN_STREAM_IN_MEMORY', message, sequelize: engine.sequelize, sql: request.sql });
  }

  private readonly closeCursor = async (): Promise<void> => {
    const { cursor, session, closed } = this;
    this.closed = true;
    if (closed || !cursor || !session.connection.usable) return;
    if (
      !(await succeedsWithin(cursor.close().then(this.leaveSearchPath), CLOSE_GRACE)) &&
      session.replaceable
    )
      session.destroy();
  };
}

async function borrowSession(job: Job): Promise<Session> {
  job.interruption = Interruption.of(job.options, job.request.sql);
  try {
    return sessionOf(await borrow(job));
  } catch (error) {
    throw withCallerStack(error);
  } finally {
    job.interruption?.dispose();
  }
}

async function* batchesOf(job: Job, batchSize: number): AsyncGenerator<DriverResult, void> {
  sendWaitingLookups(job.engine.sequelize);
  await job.leaveIfLate();
  job.state?.forCaller().checkOpen(job.request.sql);
  const { lease } = job;
  // Until its `BEGIN` is answered, a transaction may yet move to another connection.
  if (lease?.unsentBegin) await inTurn(job, lease, async () => {});
  const session = lease?.session ?? (await borrowSession(job));
  const reader = new Reader(job, session, batchSize);
  const observer = Observer.of(job, session);
  const summary = { columns: [], rows: [], affectedRows: 0 };
  let failure: unknown;
  try {
    await observer?.runHooks('beforeQuery');
    observer?.started();
    for (let batch; (batch = await reader.next());) {
      summary.affectedRows += batch.rows.length;
      yield batch;
    }
  } catch (error) {
    throw (failure = error);
  } finally {
    await reader.close();
    if (!lease) job.engine.sequelize.connectionManager.releaseConnection(session.connection.native);
    observer?.ended(failure ? undefined : summary, failure);
    await observer?.runHooks('afterQuery');
  }
}

/**
 * Reads a select through a cursor, a batch at a time. Nothing is fetched before it is asked for, and leaving the
 * loop frees the connection. `timeout` applies to each fetch.
 */
export function streamStatement(
  sequelize: Sequelize,
  bound: BoundStatement,
  options: StreamOptions = {},
  origin?: 'application',
  model?: object,
): AsyncGenerator<DriverResult, void> {
  const { batchSize = 500 } = options;
  if (!Number.isSafeInteger(batchSize) || batchSize < 1) {
    throw refusal(
      'ROWAN_INVALID_OPTION',
      new TypeError(`batchSize must be a whole number of at least 1, not ${String(batchSize)}.`),
    );
  }
  const engine = engineOf(sequelize);
  const statement = { bound: { ...bound, reusable: false }, type: 'SELECT', origin, model };
  const merged = withDefaults({ ...options, type: 'SELECT' }, engine.settings.query);
  const job = new Job(engine, statement, merged, bound.sql);
  const batches = batchesOf(job, batchSize);
  return isTracer(engine.settings.tracer) ? streamTraced(job, batches) : batches;
}
