import { definitionOf, type Instance, type ModelClass } from '../../definition';
import { resolveIncludes } from '../../definition/includes';
import { applyScope, bothConditions, isNoCondition } from '../../definition/scopes';
import { SequelizeMethod } from '../../language/builders';
import { Op } from '../../language/operators';
import { rowCount } from '../../resolve/find/clauses';
import { hasRightJoin } from '../../resolve/find/filtered-rows';
import { addToContext } from '../../statement/call-context';
import { executionOptions } from '../../statement/hand-on';
import { isPlainObject, keysOf, listOf } from '../../support/objects';
import { isAbsent, tupleText } from '../../support/values';
import { findAll } from '../read/find';
import type { Options } from '../../views/operation-options';
import { inBatches, KEYS_AT_ONCE } from '../write/read-back';
import { type Key, valuesFor, whereKeys } from '../keys/row-keys';
import { namesAlias, readsWrittenTable } from './named-tables';

/** A row as a select found it, before any hook of the write could change its instance. */
export interface ChosenRow {
  readonly instance: Instance;
  readonly key: Key;
  /** The same whenever this row is read. */
  readonly id: string;
  /** The values that gave it its place in the order. */
  readonly rank: string;
}

/** A write can neither join nor sort. Where includes or an order decide on its rows, a select or a subquery has to. */
export function needsChoosing(model: ModelClass, options: Options): boolean {
  if (isNarrowed(model, options) || skipsRows(options)) return true;
  return !!options.order && rowCount('limit', options.limit) !== undefined;
}

export function skipsRows({ offset }: Options): boolean {
  return !!rowCount('offset', offset);
}

export function hasGroupCondition({ having }: Options): boolean {
  return !isNoCondition(having);
}

/** Whether it takes a find, and not only the condition on the table, to tell if a row matches. */
function isNarrowed(model: ModelClass, options: Options): boolean {
  const { include, where } = options;
  const includes = resolveIncludes(model, include);
  if (includes.some(({ required }) => required) || hasRightJoin(includes)) return true;
  if (hasGroupCondition(options) || (include && someKey(where, isIncludedColumn))) return true;
  return holdsSql(where) && (namesAlias(model, options, includes) || readsWrittenTable(model, options));
}

function holdsSql(where: unknown): boolean {
  return someKey([where], (key, value) => key === Op.col || value instanceof SequelizeMethod);
}

function isIncludedColumn(key: string | symbol): boolean {
  return typeof key === 'string' && /^\$.+\..+\$$/.test(key);
}

function someKey(where: unknown, test: (key: string | symbol, value: unknown) => boolean): boolean {
  if (Array.isArray(where)) return where.some((item) => test('', item) || someKey(item, test));
  return (
    isPlainObject(where) && keysOf(where).some((key) => test(key, where[key]) || someKey(where[key], test))
  );
}

/** The selects by which one bulk write chooses its rows, and later makes sure of them. */
export class RowChooser {
  readonly limited: boolean;
  /** Whether the condition means the same in a write. The application's own SQL may name a table by its alias. */
  readonly plain: boolean;
  /** Without a primary key, a row is known by its values. */
  readonly keyless: boolean;
  /** The rows of a group cannot be locked, nor can those on the optional side of a join. */
  private readonly lockable: boolean;
  /** The scope's selected expressions, which `having` may name. */
  private readonly computed: readonly unknown[];
  private readonly keyNames: readonly string[];
  private readonly rankNames: readonly string[];

  constructor(
    private readonly model: ModelClass,
    private readonly options: Options,
    private readonly liveOnly: boolean,
  ) {
    const { primaryKey, stored } = definitionOf(model);
    this.limited = rowCount('limit', options.limit) !== undefined || skipsRows(options);
    this.plain = !holdsSql(options.where) && !isNarrowed(model, options);
    const grouped = hasGroupCondition(options);
    this.lockable = !grouped && !hasRightJoin(resolveIncludes(model, options.include));
    this.computed = grouped ? computedAttributes(model) : [];
    this.keyless = primaryKey.length === 0;
    this.keyNames = (this.keyless ? stored.filter((info) => !info.structured) : primaryKey).map(
      ({ name }) => name,
    );
    this.rankNames = this.limited ? rankNames(model, options.order) : [];
  }

  /** The rows that match now. `whole` loads them as the application's own find would, for their hooks. */
  async choose(
    whole: boolean,
    passedOver: readonly ChosenRow[],
    running = this.options,
  ): Promise<ChosenRow[]> {
    const { order, limit, offset, where } = this.options;
    const find: Options = { ...this.matching(running), order, limit, where };
    if (skipsRows(this.options)) find.offset = offset;
    if (passedOver.length > 0) find.where = bothConditions(where, { [Op.not]: this.whereRows(passedOver) });
    return this.rowsOf(await this.model.findAll(whole ? find : { ...find, ...this.keysOnly() }));
  }

  /** Waits for whoever is writing these rows, and keeps others from them. Taking them in order spares a deadlock. */
  async lock(rows: readonly ChosenRow[], atomic: Options): Promise<void> {
    const { model, keyNames } = this;
    for (const batch of this.keyless ? [] : this.batches(rows)) {
      await findAll(model, {
        ...this.bare(atomic),
        attributes: keyNames,
        hooks: false,
        paranoid: false,
        where: this.whereRows(batch),
        order: keyNames.map((name) => [name, 'ASC']),
        lock: 'NO KEY UPDATE',
      });
    }
  }

  /**
   * Those of the rows that still match, as they are now; without a key, every row that matches. In a transaction
   * that has read before, only a select that locks sees past its snapshot.
   */
  async stillMatching(rows: readonly ChosenRow[], atomic: Options, locking: boolean): Promise<ChosenRow[]> {
    const { model, keyless, options } = this;
    const level = this.lockable && (keyless ? 'NO KEY UPDATE' : locking && 'SHARE');
    const find = { ...this.matching(atomic), ...this.keysOnly(), lock: level && { level, of: model } };
    if (this.plain) find.include = undefined;
    const found: Instance[][] = [];
    for (const keys of keyless ? [undefined] : this.batches(rows).map((batch) => this.whereRows(batch)))
      found.push(
        (await findAll(model, { ...find, where: bothConditions(options.where, keys) })) as Instance[],
      );
    return this.rowsOf(found.flat());
  }

  /** A list of single values has no limit. One of composite keys is a chain of conditions, which has. */
  batches(rows: readonly ChosenRow[]): ChosenRow[][] {
    return inBatches(rows, this.keyNames.length === 1 && !this.keyless ? rows.length : KEYS_AT_ONCE);
  }

  whereRows(rows: readonly ChosenRow[]): unknown {
    const keys = rows.map(({ key }) => key);
    // A value that is no key may be NULL, which no list matches.
    return this.keyless
      ? { [Op.or]: keys.map((key) => valuesFor(this.keyNames, key)) }
      : whereKeys(this.keyNames, keys);
  }

  private rowsOf(instances: readonly Instance[]): ChosenRow[] {
    const twins = new Map<string, number>();
    const keyOf = (instance: Instance): Key => this.keyNames.map((name) => instance.dataValues[name]);
    // A right join also gives a row of NULLs for each included row that has no root.
    const roots = this.lockable ? instances : instances.filter((row) => !keyOf(row).every(isAbsent));
    return roots.map((instance) => {
      const key = keyOf(instance);
      const text = tupleText(key);
      if (this.keyless) twins.set(text, (twins.get(text) ?? 0) + 1);
      const rank = tupleText(this.rankNames.map((name) => instance.dataValues[name]));
      return { instance, key, id: this.keyless ? `${twins.get(text)} ${text}` : text, rank };
    });
  }

  private keysOnly(): Options {
    return {
      attributes: [...new Set([...this.keyNames, ...this.rankNames]), ...this.computed],
      hooks: false,
    };
  }

  private bare(running: Options): Options {
    const find = {
      ...executionOptions(running),
      useMaster: true,
      raw: false,
      rejectOnEmpty: false,
    };
    return addToContext(find, { scopeApplied: true, ownRead: true, aimsWrite: true });
  }

  private matching(running: Options): Options {
    const { include, replacements, bind, group, having } = this.options;
    const find = { ...this.bare(running), include, replacements, bind, paranoid: this.liveOnly };
    if (!hasGroupCondition(this.options)) return find;
    return { ...find, group, having, attributes: { include: this.computed } };
  }
}

function computedAttributes(model: ModelClass): unknown[] {
  const { attributes } = applyScope<Options>(model, {});
  return listOf(isPlainObject(attributes) ? attributes.include : attributes).filter(Array.isArray);
}

/** The attributes that an order depends on: all of them, unless it is a plain list of names. */
function rankNames(model: ModelClass, order: unknown): string[] {
  const definition = definitionOf(model);
  const named = listOf(order).map((term) => {
    const [name] = listOf(term);
    return typeof name === 'string' ? definition.find(name) : undefined;
  });
  return (named.every((info) => info?.virtual === false) ? named : definition.stored).map(
    (info) => info!.name,
  );
}
