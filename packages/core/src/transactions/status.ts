export type Status =
  | 'new'
  | 'open'
  | 'committing'
  | 'rollingBack'
  /** The commit failed, and a rollback is under way to make sure that nothing is left open. */
  | 'recovering'
  | 'committed'
  | 'rolledBack'
  | 'commitFailed';

export type Transition = 'begin' | 'commit' | 'rollBack' | 'failCommit' | 'close';

/** A savepoint can still be `open` when it is closed. It then takes the outcome of the transaction around it. */
const TRANSITIONS: Readonly<Record<Status, Partial<Record<Transition, Status>>>> = {
  new: { begin: 'open', rollBack: 'rollingBack' },
  open: { commit: 'committing', rollBack: 'rollingBack' },
  committing: { failCommit: 'recovering', close: 'committed' },
  rollingBack: { close: 'rolledBack' },
  recovering: { close: 'commitFailed' },
  // A savepoint's own commit can fail after the transaction around it has closed it.
  committed: { failCommit: 'commitFailed' },
  rolledBack: {},
  commitFailed: {},
};

/** A transition that does not apply changes nothing: the end of a savepoint can race with that of its parent. */
export function statusAfter(status: Status, transition: Transition): Status {
  return TRANSITIONS[status][transition] ?? status;
}

/** Whether the database has been told how it ends. */
export function isClosed(status: Status): boolean {
  return status === 'committed' || status === 'rolledBack' || status === 'commitFailed';
}

/** What the database did to a transaction after a failed statement. */
export interface Failure {
  /** `aborted` refuses statements until a rollback, which may be to a savepoint. `rolledBack` is final. */
  readonly kind: 'aborted' | 'rolledBack';
  readonly cause: Error;
}
