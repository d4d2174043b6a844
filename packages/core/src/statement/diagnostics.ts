import { channel } from '../support/node';
import type { CorrectionName } from '../corrections/table';
import type { Sequelize } from '../views/sequelize';
import type { Transaction } from '../views/transaction';

/** Published on `rowan:query:start`, and then, as the same object, on `rowan:query:end`. */
export interface QueryEvent {
  readonly sequelize: Sequelize;
  readonly sql: string;
  readonly type: string;
  /** Present only under `logQueryParameters`. */
  readonly parameters: readonly unknown[] | undefined;
  readonly model: object | undefined;
  readonly transaction: Transaction | undefined;
  /** `host:port`, or the file. */
  readonly server: string;
  /** These are set at the end. The duration is in milliseconds. */
  duration?: number;
  rowCount?: number;
  error?: unknown;
}

/** Published on `rowan:transaction`. A savepoint's transaction has a `parent`. */
export interface TransactionEvent {
  readonly event: 'begin' | 'commit' | 'rollback' | 'unknown' | 'retry';
  readonly transaction: Transaction;
  readonly error?: unknown;
}

/** Published on `rowan:pool`. */
export interface PoolEvent {
  readonly sequelize: Sequelize;
  readonly event: 'connect' | 'disconnect' | 'acquire' | 'release' | 'timeout' | 'replicaDown' | 'replicaUp';
  readonly server: string;
  /** For `acquire`: the milliseconds waited. */
  readonly duration?: number;
  readonly error?: unknown;
}

/** Published on `rowan:warning`, when Rowan goes on with something that may not be what was meant. */
export interface WarningEvent {
  readonly code:
    'ROWAN_PAGE_CUT_IN_MEMORY' | 'ROWAN_STREAM_IN_MEMORY' | 'ROWAN_OPTION_NOT_READ' | 'ROWAN_TABLE_HIDDEN';
  readonly message: string;
  readonly sequelize: Sequelize;
  /** Present for a page. */
  readonly model?: object;
  readonly sql: string;
}

/** Published on `rowan:correction`, when a correction in the mode `'report'` would have changed a call. */
export interface CorrectionEvent {
  readonly sequelize: Sequelize;
  readonly name: CorrectionName;
  /** Where the application made the call, as `file:line:column`, if the stack shows it. */
  readonly site: string | undefined;
  /** What in this call the correction concerns. */
  readonly detail: string | undefined;
  /** The whole report, as the process is warned of it when the channel has no subscriber. */
  readonly message: string;
}

/** Ask `hasSubscribers` before building an event. */
interface EventChannel<Event> {
  readonly hasSubscribers: boolean;
  publish(event: Event): void;
}

export const queryStarts: EventChannel<QueryEvent> = channel('rowan:query:start');
export const queryEnds: EventChannel<QueryEvent> = channel('rowan:query:end');
export const transactionEvents: EventChannel<TransactionEvent> = channel('rowan:transaction');
export const poolEvents: EventChannel<PoolEvent> = channel('rowan:pool');
export const warningEvents: EventChannel<WarningEvent> = channel('rowan:warning');
export const correctionEvents: EventChannel<CorrectionEvent> = channel('rowan:correction');
