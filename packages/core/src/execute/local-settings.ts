import type { Cursor, DriverResult } from '../dialect/driver';
import { withoutInertText } from '../dialect/tokens';
import type { Session } from '../pool/session';
import type { SettingsLayer } from '../support/context-frames';
import { Turns } from '../support/turns';
import type { TransactionState } from '../transactions/state';
import type { Job } from './job';
import { PLAIN_TRANSACTION, sendControl } from './search-path';

// Puts a role and settings in force just before a statement, and for no longer than its transaction. Comparing at
// each statement is what lets savepoints and contexts end, or take turns on one transaction, without telling anyone.

/** Ends what `enterSettings` began. */
type LeaveSettings = (succeeded: boolean) => Promise<void>;

type Wanted = ReadonlyMap<string, string>;

const LONE_CONTROL =
  /^\s*(BEGIN|START\s+TRANSACTION|COMMIT|END|ROLLBACK|ABORT|SAVEPOINT|RELEASE|SET\s+TRANSACTION)\b[^;]*[;\s]*$/i;
const MAY_UNDO = /\b(ROLLBACK|COMMIT|ABORT)\b/i;

/** The settings that have been changed in one transaction. */
class Changes {
  /** What each was before. That may be the work of an `afterConnect` hook, which a reset would undo. */
  private readonly originals = new Map<string, string | null>();
  /** Absent while a rollback may have changed it. */
  private inForce: Wanted | undefined = undefined;

  holds(wanted: Wanted): boolean {
    const { inForce } = this;
    return inForce?.size === wanted.size && [...wanted].every(([name, value]) => inForce.get(name) === value);
  }

  forget(): void {
    this.inForce = undefined;
  }

  /** Sets what is wanted, and gives every other changed setting its value back. */
  async apply(job: Job, session: Session, wanted: Wanted, untilTransactionEnds = true): Promise<void> {
    const { originals } = this;
    const { sessionCompiler } = job.engine;
    const role = sessionCompiler.roleSetting();
    const restored = [...originals].filter(([name]) => name === role || !wanted.has(name));
    // A role may lack the right to change a setting, so it is given up first and taken last.
    restored.sort(([left], [right]) => Number(right === role) - Number(left === role));
    const steps = [...restored, ...wanted];
    this.forget();
    if (steps.length > 0) {
      const { rows } = await sendControl(
        session,
        sessionCompiler.setLocalSettings(steps, untilTransactionEnds),
      );
      steps.forEach(([name], at) => {
        if (!originals.has(name)) originals.set(name, rows[0][2 * at] as string | null);
      });
    }
    this.inForce = wanted;
  }
}

const NOTHING: Wanted = new Map();
const changesOf = new WeakMap<TransactionState, Changes>();
/** For a connection that callers share, from the first statement with settings on. */
const turnsOf = new WeakMap<Session, Turns>();
let everUsed = false;

/** Whether a statement has settings, or may find those of another in force. */
export function needsSettings(job: Job, session: Session): boolean {
  if (job.settings) return true;
  return everUsed && (turnsOf.has(session) || (!!job.state && changesOf.has(job.state.root)));
}

/** The last layer that names a setting decides it. The role comes last. */
function flattened({ engine }: Job, layers: readonly SettingsLayer[] = []): Wanted {
  const wanted = new Map(layers.flatMap(({ settings }) => [...settings]));
  const role = layers.findLast((layer) => layer.role !== undefined)?.role;
  return role === undefined ? wanted : wanted.set(engine.sessionCompiler.roleSetting(), role);
}

/** Such a statement reads no row, and may have to be the first of its transaction or to end an aborted one. */
function controlsTransaction({ request: { origin, sql }, engine }: Job): boolean {
  if (origin !== 'application') return origin === 'session';
  return LONE_CONTROL.test(withoutInertText(sql, engine.syntax));
}

/** Brings a session to the job's role and settings. What comes back has to be called when the statement has ended. */
async function enterSettings(job: Job, session: Session): Promise<LeaveSettings | undefined> {
  everUsed = true;
  const wanted = controlsTransaction(job) ? undefined : flattened(job, job.settings);
  if (!session.replaceable) return await onSharedConnection(job, session, wanted);
  if (job.state) return await inTransaction(job, session, job.state.root, wanted);
  if (!wanted) return undefined;
  const leave = session.connection.transactionOpen ? await inRawTransaction(job, session, wanted) : undefined;
  return leave ?? (await inOwnTransaction(job, session, wanted));
}

async function inTransaction(
  job: Job,
  session: Session,
  root: TransactionState,
  wanted: Wanted | undefined,
): Promise<LeaveSettings> {
  const changes = changesOf.get(root) ?? new Changes();
  changesOf.set(root, changes);
  if (wanted && !changes.holds(wanted)) await changes.apply(job, session, wanted);
  // The application has ended the transaction in raw SQL, and its settings with it.
  if (wanted?.size && session.connection.transactionOpen === false) {
    changes.forget();
    return await inOwnTransaction(job, session, wanted);
  }
  return async (succeeded) => {
    if (!succeeded || (job.request.origin && MAY_UNDO.test(job.request.sql))) changes.forget();
  };
}

/** Nothing tells us when the application's own transaction ends, so each statement gives the settings back. */
async function inRawTransaction(
  job: Job,
  session: Session,
  wanted: Wanted,
): Promise<LeaveSettings | undefined> {
  const changes = new Changes();
  await changes.apply(job, session, wanted);
  // After a failed statement, a driver may not have known yet that its transaction was over.
  if (!session.connection.transactionOpen) return undefined;
  // A failure has aborted the transaction, and the rollback that must follow undoes them.
  return async (succeeded) => (succeeded ? await changes.apply(job, session, NOTHING) : undefined);
}

/** A setting of the session would be inherited by the next user of the connection, or behind a pooler by any client. */
async function inOwnTransaction(job: Job, session: Session, wanted: Wanted): Promise<LeaveSettings> {
  const { sessionCompiler } = job.engine;
  const rollBack = async (): Promise<void> => {
    if (session.connection.usable)
      await sendControl(session, sessionCompiler.rollback()).catch(() => session.destroy());
  };
  const orRollBack = async (work: () => Promise<unknown>): Promise<void> => {
    try {
      await work();
    } catch (error) {
      await rollBack();
      throw error;
    }
  };
  await orRollBack(async () => {
    for (const sql of sessionCompiler.begin(PLAIN_TRANSACTION)) await sendControl(session, sql);
    await new Changes().apply(job, session, wanted);
  });
  return (succeeded) =>
    succeeded ? orRollBack(() => sendControl(session, sessionCompiler.commit())) : rollBack();
}

/**
 * Other callers' statements run inside whatever transaction is open on an embedded database's connection. So all of
 * them take turns, and each gives its settings back.
 */
async function onSharedConnection(
  job: Job,
  session: Session,
  wanted: Wanted | undefined,
): Promise<LeaveSettings> {
  const turns = turnsOf.get(session) ?? new Turns();
  turnsOf.set(session, turns);
  await turns.take();
  const changes = new Changes();
  try {
    await changes.apply(job, session, wanted ?? NOTHING, false);
  } catch (error) {
    turns.pass();
    throw error;
  }
  return async (succeeded) => {
    try {
      await changes.apply(job, session, NOTHING, false);
    } catch (error) {
      // The failed statement has aborted a transaction, whose rollback undoes them.
      if (succeeded) throw error;
    } finally {
      turns.pass();
    }
  };
}

/** Sends a job's statement under its role and settings. */
export async function queryWithSettings(job: Job, session: Session): Promise<DriverResult> {
  const leave = await enterSettings(job, session);
  let result: DriverResult;
  try {
    if (job.interruption?.error) throw job.interruption.error;
    result = await session.connection.query(job.request);
  } catch (error) {
    await leave?.(false);
    throw error;
  }
  await leave?.(true);
  return result;
}

/** A database tests its policies as the rows are fetched, so the settings have to hold until the cursor is closed. */
export class CursorWithSettings implements Cursor {
  private cursor: Cursor | undefined = undefined;
  private leave: LeaveSettings | undefined = undefined;
  private failed = false;

  /** `whole` reads all rows at once. It serves if other statements, with other settings, could run between reads. */
  constructor(
    private readonly job: Job,
    private readonly session: Session,
    private readonly whole: Cursor,
  ) {}

  get interleaves(): boolean {
    return this.cursor === this.whole;
  }

  async read(count: number): Promise<DriverResult> {
    try {
      if (!this.cursor) await this.open();
      return await this.cursor!.read(count);
    } catch (error) {
      this.failed = true;
      throw error;
    }
  }

  async close(): Promise<void> {
    const { cursor, leave } = this;
    this.leave = undefined;
    await cursor?.close();
    await leave?.(!this.failed);
  }

  private async open(): Promise<void> {
    const { job, session } = this;
    this.leave = await enterSettings(job, session);
    this.cursor = session.connection.cursor!(job.request);
    if (!this.cursor.interleaves) return;
    await this.close();
    this.cursor = this.whole;
  }
}
