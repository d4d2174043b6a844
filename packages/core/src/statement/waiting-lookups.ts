import { engineOf } from '../loaded-dialect/engine';
import { afterPromises, afterTurn } from '../support/timers';
import type { Sequelize } from '../views/sequelize';

/** Lookups that wait for others of their shape, to be sent as one statement. */
export interface WaitingBatch {
  readonly inTransaction: boolean;
  /** It never throws. */
  send(): void;
}

const isAny = (): boolean => true;
const isInTransaction = (batch: WaitingBatch): boolean => batch.inTransaction;

/** Decides when an instance's waiting lookups are sent. */
export class WaitingLookups {
  /** The lookups that have been called and not yet answered. */
  underWay = 0;
  private batches: WaitingBatch[] = [];
  private afterCallback = false;
  private afterTurn = false;

  /**
   * A batch goes when the present callback and its promises have run. While other lookups are under way, their callers
   * are likely to be back in the same turn of the event loop, so it goes at the end of that.
   */
  add(batch: WaitingBatch): void {
    const busy = this.underWay > 0 && !batch.inTransaction;
    this.batches.push(batch);
    if (this.afterCallback || (busy && this.afterTurn)) return;
    if (busy) {
      this.afterTurn = true;
      afterTurn(this.endTurn);
    } else {
      this.afterCallback = true;
      afterPromises(this.endCallback);
    }
  }

  send(chosen: (batch: WaitingBatch) => boolean = isAny): void {
    const { batches } = this;
    if (batches.length === 0) return;
    // Sending one comes back here, as any statement does, so they leave the list first.
    this.batches = chosen === isAny ? [] : batches.filter((batch) => !chosen(batch));
    for (const batch of batches) if (chosen(batch)) batch.send();
  }

  private readonly endCallback = (): void => {
    this.afterCallback = false;
    this.send();
  };

  private readonly endTurn = (): void => {
    this.afterTurn = false;
    this.send();
  };
}

/** Call it before anything that a lookup could tell from coming after it: a write, a lock, or a transaction's end. */
export function sendWaitingLookups(sequelize: Sequelize): void {
  engineOf(sequelize).part(WaitingLookups).send();
}

/** Call it before a plain read. That changes no row, but its failure can spoil a transaction. */
export function sendLookupsOfTransactions(sequelize: Sequelize): void {
  engineOf(sequelize).part(WaitingLookups).send(isInTransaction);
}
