import type { DialectContext } from '../dialect/context';
import { UnsupportedFeatureError } from '../errors';
import { refusal } from '../errors/refusal';

/** Whether a transaction can stay open from one statement to the next. A dialect that does not say has them. */
export function hasTransactions({ capabilities }: Pick<DialectContext, 'capabilities'>): boolean {
  return capabilities.interactiveTransactions !== false;
}

/** The refusal of something that would need a transaction, on a database that has none. */
export function needsTransaction(
  { title }: Pick<DialectContext, 'title'>,
  feature: string,
  remedy = 'Send the writes one by one.',
): UnsupportedFeatureError {
  const reason = 'That database has no interactive transactions.';
  return refusal(
    'ROWAN_NEEDS_TRANSACTION',
    new UnsupportedFeatureError(feature, title, `${reason} ${remedy}`),
  );
}
