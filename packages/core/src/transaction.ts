import { currentFrame, runInFrame } from './support/context-frames';
import { randomUUID } from './support/node';
import { ISOLATION_LEVELS, LOCK, TRANSACTION_TYPES } from './constants';
import { refusal } from './errors/refusal';
import type { Sequelize } from './sequelize';
import { earlierCallsOf } from './transactions/call-order';
import { begin, commit, rollback } from './transactions/lifecycle';
import { modeOf } from './transactions/options';
import type { TransactionOptions } from './typing/declared/statements';
import { STATE, stateOf, TransactionState } from './transactions/state';
import { sendWaitingLookups } from './statement/waiting-lookups';

/** A transaction, or a savepoint of one. `sequelize.transaction()` starts it. */
export class Transaction {
  /** The values of the option `isolationLevel`. */
  static readonly ISOLATION_LEVELS = ISOLATION_LEVELS;
  /** The values of the option `type`. */
  static readonly TYPES = TRANSACTION_TYPES;
  /** The levels of a find's option `lock`. */
  static readonly LOCK = LOCK;

  /** The instance that started it. */
  declare readonly sequelize: Sequelize;
  /** Shown in the log. A savepoint has the id of its outermost transaction. */
  readonly id: string;
  /** The name of a savepoint. */
  readonly name: string;
  /** The transaction that a savepoint is part of. */
  readonly parent: Transaction | undefined;
  /** Its options, over the instance's defaults. */
  readonly options: TransactionOptions;
  /** How it ended. Absent while it is open. */
  finished: 'commit' | 'rollback' | undefined = undefined;

  constructor(sequelize: Sequelize, options: TransactionOptions = {}) {
    const { transaction, ...own } = options ?? {};
    const parent = transaction ? stateOf(transaction) : undefined;
    this.parent = parent?.transaction as Transaction | undefined;
    this.options = {
      ...own,
      type: own.type ?? sequelize.options.transactionType,
      isolationLevel: own.isolationLevel ?? sequelize.options.isolationLevel,
      readOnly: own.readOnly ?? false,
    };
    this.id = this.parent?.id ?? randomUUID();
    this.name = parent ? `${this.id.slice(0, 8)}-sp-${++parent.root.savepointCount}` : this.id;
    // Kept out of sight, so that printing a query's options does not print the password.
    Object.defineProperty(this, 'sequelize', { value: sequelize });
    Object.defineProperty(this, STATE, {
      value: new TransactionState(this, parent?.mode ?? modeOf(this.options), parent),
    });
  }

  /** The values of the option `lock`. */
  get LOCK(): typeof LOCK {
    return LOCK;
  }

  /** The driver's own connection. */
  get connection(): object | undefined {
    const { lease } = stateOf(this);
    lease?.unsentBegin?.expose();
    return lease?.session.connection.native;
  }

  /** Takes a connection and starts the transaction. `sequelize.transaction()` calls it. */
  prepareEnvironment(): Promise<void> {
    return begin(stateOf(this));
  }

  /**
   * Saves the work. It rejects with a `TransactionRolledBackError` if the database undid the work instead, and with a
   * `CommitUnknownError` if the answer was lost. The connection is given back either way.
   */
  commit(): Promise<void> {
    sendWaitingLookups(this.sequelize);
    const state = stateOf(this);
    return earlierCallsOf(this)?.then(() => commit(state)) ?? commit(state);
  }

  /** Undoes the work. */
  rollback(): Promise<void> {
    sendWaitingLookups(this.sequelize);
    return rollback(stateOf(this));
  }

  /** Runs `callback` once the work is saved, and never otherwise. A savepoint's runs after the outermost commit. */
  afterCommit(callback: (transaction: this) => unknown): void {
    if (typeof callback !== 'function')
      throw refusal('ROWAN_INVALID_ARGUMENT', new Error('"fn" must be a function'));
    let state = stateOf(this).forCaller();
    while (state.parent && state.closed && state.transaction.finished === 'commit') state = state.parent;
    // Whoever commits may work for another tenant.
    const frame = currentFrame();
    // A hook's work that was not awaited cannot know that the operation's transaction has been committed.
    if (state.unasked && state.status === 'committed') callback.call(this, this);
    else state.afterCommit.push(() => runInFrame(frame, () => callback.call(this, this)));
  }
}
