import { refusal } from '../errors/refusal';
/** When a deferrable constraint is checked, unless a transaction says otherwise. */
export type Deferral = 'IMMEDIATE' | 'DEFERRED';

/** What a `deferrable` option says: how a constraint is declared, or what a transaction does with some. */
export interface DeferrableRule {
  readonly key: 'INITIALLY_DEFERRED' | 'INITIALLY_IMMEDIATE' | 'NOT' | 'SET_DEFERRED' | 'SET_IMMEDIATE';
  /** For a transaction: the names of the constraints. Absent is all of them. */
  readonly constraints?: readonly string[];
}

/** Usable as it is, called, or with `new`. */
export interface DeferrableKind<Args extends unknown[] = []> extends DeferrableRule {
  (...args: Args): DeferrableRule;
  new (...args: Args): DeferrableRule;
}

function kind<Args extends unknown[] = []>(key: DeferrableRule['key']): DeferrableKind<Args> {
  function Kind(constraints?: readonly string[]): DeferrableRule {
    return Object.assign(Object.create(Kind.prototype) as object, { key, constraints });
  }
  Object.defineProperty(Kind, 'name', { value: key });
  return Object.assign(Kind, { key }) as unknown as DeferrableKind<Args>;
}

/**
 * When constraints are checked.
 *
 * @example const references = { model: Author, deferrable: Deferrable.INITIALLY_IMMEDIATE }
 * @example sequelize.transaction({ deferrable: Deferrable.SET_DEFERRED(['books_author_fkey']) }, work)
 */
export const Deferrable = {
  /** For a constraint: checked at commit, unless a transaction says otherwise. */
  INITIALLY_DEFERRED: kind('INITIALLY_DEFERRED'),
  /** For a constraint: checked after each statement, unless a transaction says otherwise. */
  INITIALLY_IMMEDIATE: kind('INITIALLY_IMMEDIATE'),
  /** For a constraint: always checked after each statement. */
  NOT: kind('NOT'),
  /** For a transaction: checks the named deferrable constraints, or all of them, at commit. */
  SET_DEFERRED: kind<[constraints?: readonly string[]]>('SET_DEFERRED'),
  /** For a transaction: checks the named deferrable constraints, or all of them, after each statement. */
  SET_IMMEDIATE: kind<[constraints?: readonly string[]]>('SET_IMMEDIATE'),
} as const;

/** Reads a constraint's `deferrable` option. Absent is not deferrable. */
export function constraintDeferral(written: unknown): Deferral | undefined {
  if (!written) return undefined;
  const { key } = written as DeferrableRule;
  if (key === 'INITIALLY_DEFERRED') return 'DEFERRED';
  if (key === 'INITIALLY_IMMEDIATE') return 'IMMEDIATE';
  if (key === 'NOT') return undefined;
  throw refusal(
    'ROWAN_INVALID_SCHEMA_DEFINITION',
    new TypeError(
      "A constraint's deferrable must be Deferrable.INITIALLY_DEFERRED, Deferrable.INITIALLY_IMMEDIATE or Deferrable.NOT.",
    ),
  );
}

/** Reads a transaction's `deferrable` option. No constraints is all of them. */
export function transactionDeferral(written: unknown): { mode: Deferral; constraints: readonly string[] } {
  const { key, constraints } = (written ?? {}) as DeferrableRule;
  if (key === 'SET_DEFERRED' || key === 'SET_IMMEDIATE')
    return {
      mode: key === 'SET_DEFERRED' ? 'DEFERRED' : 'IMMEDIATE',
      constraints: [constraints ?? []].flat(),
    };
  throw refusal(
    'ROWAN_INVALID_OPTION',
    new TypeError("A transaction's deferrable must be Deferrable.SET_DEFERRED or Deferrable.SET_IMMEDIATE."),
  );
}
