import { QueryTypes } from '../../../constants';
import type { Instance, ModelClass } from '../../../definition';
import type { DriverResult } from '../../../dialect/driver';
import { ConnectionError, TimeoutError } from '../../../errors';
import type { Row } from '../../../hydrate/values-maker';
import { PARENT_KEYS } from '../../../plan/find-plan';
import type { LookupPlan } from '../../../plan/lookup-plan';
import { runStatement } from '../../../statement/run-statement';
import type { WaitingBatch } from '../../../statement/waiting-lookups';
import { AsyncResource } from '../../../support/node';
import { equalDeep, keyText } from '../../../support/values';
import { stateOf } from '../../../transactions/state';
import { areSame, type Circumstances } from './circumstances';
import type { KeyKind, Likeness } from './lookup-keys';
import { copyOfError, unshared } from './own-copies';

/** The lookups of one shape. */
export interface Lookup extends LookupPlan {
  readonly keys: KeyKind;
  readonly mostKeys: number;
  /** The batches that have not been sent. */
  readonly open: Batch[];
  /** Set when a result could not be shared out for a reason that will come again. */
  givenUp: boolean;
  /** How many calls in a row have had no company. */
  loneCalls: number;
}

/** One caller's part of a result. */
export class Share {
  constructor(
    readonly result: DriverResult,
    readonly rows: readonly Row[],
  ) {}
}

/** The roots of a call that turned out to be the only one, a share, an error to throw, or nothing if it is to go alone. */
export type Answer = Instance[] | Share | Error | undefined;

interface Key {
  readonly value: unknown;
  readonly likeness: Likeness;
  readonly rows: Row[];
  /** Whether a caller has its rows, so that any other needs copies. */
  taken: boolean;
  /** Whether a statement of its own might give it other rows, so that its callers have to ask again. */
  inDoubt: boolean;
}

interface Caller {
  readonly key: Key;
  answer(answer: Answer | Promise<Answer>): void;
}

/** The call that opens a batch. */
export interface FirstCall {
  readonly model: ModelClass;
  readonly values: readonly unknown[];
  readonly circumstances: Circumstances;
  /** Runs its usual statement. */
  alone(): Promise<Instance[]>;
}

/** Each caller tries again by itself, under its own rules. */
const ONE_TRY = Object.freeze({ max: 1 });

/** The lookups that differ only in their keys, until they are sent. */
export class Batch implements WaitingBatch {
  readonly inTransaction: boolean;
  /** Made for the second call, since most batches have only one. */
  private byLikeness: Map<Likeness, Key> | undefined = undefined;
  private readonly callers: Caller[] = [];
  /** The statement is run, and logged, in the async context of the first call. */
  private readonly context = new AsyncResource('RowanLookup');

  constructor(
    readonly lookup: Lookup,
    readonly first: FirstCall,
    private readonly onSend: () => void,
  ) {
    this.inTransaction = !!first.circumstances.transaction;
    lookup.open.push(this);
  }

  /** Whether a call differs from the first in nothing but its key. */
  suits(model: ModelClass, values: readonly unknown[], circumstances: Circumstances): boolean {
    const { first, lookup } = this;
    for (let at = 0; at < values.length; at++) {
      if (values[at] !== first.values[at] && !lookup.slots.includes(at)) {
        if (!equalDeep(values[at], first.values[at]) || keyText(values[at]) !== keyText(first.values[at]))
          return false;
      }
    }
    return (
      model.options.searchPath === first.model.options.searchPath &&
      areSame(first.circumstances, circumstances)
    );
  }

  hasRoomFor(key: unknown, likeness: Likeness): boolean {
    const alike = this.keys.get(likeness);
    if (!alike) return this.keys.size < this.lookup.mostKeys;
    return this.lookup.keys.alikeAreEqual || alike.value === key;
  }

  add(value: unknown, likeness: Likeness): Promise<Answer> {
    const { callers } = this;
    let key = callers.length > 0 ? this.keys.get(likeness) : undefined;
    if (!key) {
      key = { value, likeness, rows: [], taken: false, inDoubt: false };
      this.byLikeness?.set(likeness, key);
    }
    return new Promise((answer) => callers.push({ key, answer }));
  }

  send(): void {
    const { open } = this.lookup;
    if (open.at(-1) === this) open.pop();
    else open.splice(open.indexOf(this), 1);
    this.lookup.loneCalls = this.callers.length === 1 ? this.lookup.loneCalls + 1 : 0;
    this.onSend();
    this.context.runInAsyncScope(this.callers.length === 1 ? this.sendAlone : this.sendTogether, this);
  }

  private get keys(): Map<Likeness, Key> {
    return (this.byLikeness ??= new Map(this.callers.map(({ key }) => [key.likeness, key])));
  }

  private sendAlone(): void {
    try {
      this.callers[0].answer(this.first.alone());
    } catch (error) {
      this.callers[0].answer(Promise.reject(error));
    }
  }

  private async sendTogether(): Promise<void> {
    try {
      this.shareOut(await this.run());
    } catch (error) {
      this.fail(error as Error);
    }
  }

  private run(): Promise<DriverResult> {
    const { model, values, circumstances } = this.first;
    const given = Array.from(this.keys.values(), ({ value }) => value);
    // Some databases use no index for a list of both numbers and text.
    const keys = given.every((key) => typeof key === typeof given[0]) ? given : given.map(String);
    const bound = this.lookup.plan.statement.bind(values.with(PARENT_KEYS, keys));
    const { options, transaction = null } = circumstances;
    return runStatement(
      model.sequelize,
      { bound, type: QueryTypes.SELECT, model, read: (result) => result },
      { ...options, transaction, retry: this.hasRetryOption ? ONE_TRY : undefined },
    );
  }

  private get hasRetryOption(): boolean {
    const { retry, query } = this.first.model.sequelize.options;
    return !!(this.first.circumstances.options.retry ?? query?.retry ?? retry);
  }

  /** No caller goes on before this has ended, so every copy is of rows that nobody has touched. */
  private shareOut(result: DriverResult): void {
    const isCutShort = result.rows.length === this.lookup.mostRows;
    if (isCutShort) this.lookup.givenUp = true;
    const sorted = !isCutShort && this.sortRows(result);
    for (const { key, answer } of this.callers) answer(sorted ? this.shareOf(result, key) : undefined);
  }

  /** Gives each row to its key. It fails if one is spelled in a way that only the database could pair with a key. */
  private sortRows(result: DriverResult): boolean {
    if (result.rows.length === 0) return true;
    const { plan, keys, takes, unordered } = this.lookup;
    const keyOf = plan.reader.parentKeyOf(result);
    for (const row of result.rows) {
      const key = this.keys.get(keys.likenessOf(keyOf(row)[0])!);
      if (!key) {
        // Otherwise the column has another type than its attribute.
        if (!keys.findsOtherLetters || typeof keyOf(row)[0] !== 'string') this.lookup.givenUp = true;
        return false;
      }
      if (key.rows.length !== takes) key.rows.push(row);
      // Which of several comes first depends on the way that the database reads them.
      else if (unordered) key.inDoubt = true;
    }
    if (keys.doubts) this.markDoubts(result.rows.map((row) => String(keyOf(row)[0]).trimEnd()));
    return true;
  }

  private markDoubts(stored: readonly string[]): void {
    const { keys } = this.lookup;
    const isDoubtful = keys.doubts?.(stored);
    if (!isDoubtful) return;
    for (const key of this.keys.values()) key.inDoubt ||= isDoubtful(key.value as string);
    for (const spelling of new Set(stored)) {
      const key = this.keys.get(keys.likenessOf(spelling)!)!;
      key.inDoubt ||= key.value !== spelling;
    }
  }

  private shareOf(result: DriverResult, key: Key): Share | undefined {
    if (key.inDoubt) return undefined;
    const copies = key.taken ? key.rows.map(unshared) : key.rows;
    key.taken = true;
    if (!copies.includes(undefined)) return new Share(result, copies as Row[]);
    this.lookup.givenUp = true;
    return undefined;
  }

  /** One caller's key may be the cause, so each asks again alone, unless that would only double the wait. */
  private fail(error: Error): void {
    const { callers, first } = this;
    const { transaction } = first.circumstances;
    const isEveryones =
      error instanceof ConnectionError || (error instanceof TimeoutError && this.lookup.unique);
    if (isEveryones && !this.hasRetryOption) {
      for (const caller of callers) caller.answer(copyOfError(error));
      return;
    }
    // The first gets the error that spoiled the transaction, and the others hear that it is spoiled, as they would have.
    if (transaction && !stateOf(transaction).isUsable() && error instanceof Error) callers[0].answer(error);
    for (const caller of callers) caller.answer(undefined);
  }
}
