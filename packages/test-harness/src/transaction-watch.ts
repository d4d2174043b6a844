import type { Sequelize, UnsupportedFeatureError } from '@rowan-orm/core';
import { type Need, NO_TRANSACTIONS, type Offer, TRANSACTIONS } from './needs';

/** Ends a test that turned out to need something that the database has not. The message names it. */
export class UnmetNeed extends Error {}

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
  /** Rejects when the test asks for a transaction. It may be waiting for its callback, and would never end. */
  readonly asked: Promise<never>;
  private readonly isOn: boolean;
  private stop!: (need: UnmetNeed) => void;

  constructor(offer: Offer, needs: readonly Need[]) {
    this.isOn = !TRANSACTIONS.holds(offer) && !needs.includes(NO_TRANSACTIONS);
    this.asked = new Promise((_resolve, reject) => (this.stop = reject));
  }

  follow(sequelize: Sequelize): void {
    if (!this.isOn) return;
    sequelize.transaction = (): Promise<never> => {
      this.stop(new UnmetNeed(TRANSACTIONS.description));
      return new Promise(() => {});
    };
  }

  explain(failure: unknown): unknown {
    const refusal = this.isOn && refusalIn(failure);
    return refusal ? new UnmetNeed(`${TRANSACTIONS.description}, for: ${refusal.feature}`) : failure;
  }
}
