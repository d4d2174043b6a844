import { setTimeout } from 'node:timers/promises';
import type { Sequelize, UnsupportedFeatureError } from '@rowan-orm/core';
import { type Need, NO_TRANSACTIONS, type Offer, TRANSACTIONS } from './needs';

/** Ends a test that turned out to need something that the database has not. The message names it. */
export class UnmetNeed extends Error {}

/** Milliseconds for a test to clean up after its transaction was refused. */
const GRACE = 250;

function refusalIn(error: unknown): UnsupportedFeatureError | undefined {
  if (!(error instanceof Error)) return undefined;
  const refused = (error as { code?: unknown }).code === 'ROWAN_NEEDS_TRANSACTION' && 'feature' in error;
  return refused ? (error as UnsupportedFeatureError) : refusalIn(error.cause);
}

/**
 * On a database without interactive transactions, skips a test that asks for one or fails by Rowan's refusal of
 * what needs one. Any other failure stays a failure, and so does every failure on any other database.
 */
export class TransactionWatch {
  /** Resolves soon after the test asks for a transaction. It may be waiting for its callback, and would never end. */
  readonly overdue: Promise<void>;
  private readonly isOn: boolean;
  private hasAsked = false;
  private giveUp!: () => void;

  constructor(offer: Offer, needs: readonly Need[]) {
    this.isOn = !TRANSACTIONS.holds(offer) && !needs.includes(NO_TRANSACTIONS);
    this.overdue = new Promise((resolve) => (this.giveUp = resolve));
  }

  follow(sequelize: Sequelize): void {
    if (!this.isOn) return;
    const { transaction } = sequelize;
    sequelize.transaction = (...args: unknown[]) => {
      this.hasAsked = true;
      void setTimeout(GRACE).then(this.giveUp);
      return Reflect.apply(transaction, sequelize, args);
    };
  }

  /** What the test lacked, given its first failure if it had one. */
  unmetNeed(failure: unknown): UnmetNeed | undefined {
    if (this.hasAsked) return new UnmetNeed(TRANSACTIONS.description);
    const refusal = this.isOn ? refusalIn(failure) : undefined;
    return refusal && new UnmetNeed(`${TRANSACTIONS.description}, for: ${refusal.feature}`);
  }
}
