import { withoutInertText } from '@rowan-orm/core/dialect';
import { syntax } from '../syntax';
import type { ScannedStatement } from './scan';

/** Follows what a connection holds, from the statements that succeed on it. */
export class Locks {
  inTransaction = false;
  /** A savepoint outside a transaction begins one, which ends when that savepoint is released. */
  begunBySavepoint = false;
  private held: 'nothing' | 'read' | 'write' = 'nothing';

  /**
   * Whether waiting for a lock can help. A transaction that has read keeps every writer from committing, so
   * when it wants to write as well, one of the two has to give up.
   */
  get canWait(): boolean {
    return this.held !== 'read';
  }

  note({ verb, text }: ScannedStatement): void {
    if (verb === 'BEGIN') {
      this.inTransaction = true;
      this.held = /\b(IMMEDIATE|EXCLUSIVE)\b/i.test(withoutInertText(text, syntax)) ? 'write' : 'nothing';
    } else if (!this.inTransaction) {
      this.inTransaction = this.begunBySavepoint = verb === 'SAVEPOINT';
    } else if (verb === 'COMMIT' || verb === 'END' || verb === 'ROLLBACK') {
      this.reset();
    } else if (verb === 'SELECT') {
      if (this.held === 'nothing') this.held = 'read';
    } else if (!['PRAGMA', 'SAVEPOINT', 'RELEASE', 'ROLLBACK TO'].includes(verb)) {
      this.held = 'write';
    }
  }

  reset(): void {
    this.inTransaction = this.begunBySavepoint = false;
    this.held = 'nothing';
  }
}
