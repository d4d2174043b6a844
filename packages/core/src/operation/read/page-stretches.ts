import { type DataType, DataTypes } from '../../data-types';
import type { AttributeInfo, ModelDefinition } from '../../definition';
import { isNullable, sortedIndexes, tellRowsApart } from '../../definition/sorted-indexes';
import type { Capabilities } from '../../dialect/capabilities';
import { SqlTemplate } from '../../language/builders';
import { Op } from '../../language/operators';
import type { Cursor } from './page-cursor';

/** An attribute that `paginate` orders by. */
export interface SortKey {
  readonly info: AttributeInfo;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
  /** Whether the order placed NULLs itself. */
  readonly placesNulls: boolean;
  /** The type that the value is read as, where its own would lose some of it. */
  readonly travelsAs: DataType | undefined;
}

/** Rows that lie together in an index, as the options of a find. */
export interface Stretch {
  readonly where: unknown;
  readonly order: string[][];
}

/**
 * The rows after a cursor, in stretches to be read in turn until the page is full. One condition for them all would
 * say `a > 1 OR a IS NULL`, or pass over a long run of ties, and a database starts an index at the right place for
 * neither.
 */
export class Stretches {
  constructor(
    private readonly definition: ModelDefinition,
    private readonly keys: readonly SortKey[],
    private readonly capabilities: Capabilities,
  ) {}

  after(cursor: Cursor | undefined): Stretch[] {
    const { keys } = this;
    if (!cursor) return [{ where: undefined, order: this.orderWithin([]) }];
    const values = cursor.values.map((value, at) => operandOf(keys[at], value));
    let depth = cursor.tiedKeys;
    while (depth < keys.length - 1 && values[depth] === null) depth++;

    const stretches: Stretch[] = [];
    for (let at = depth; at >= 0; at--) {
      const [key, value, shared] = [keys[at], values[at], values.slice(0, at)];
      if (value === null) {
        if (key.nullsFirst) stretches.push(this.stretch(shared, { [key.info.name]: { [Op.ne]: null } }));
        continue;
      }
      const onward = at === depth ? this.fromWithin(at, values) : this.past(key, value);
      stretches.push(this.stretch(shared, onward));
      if (endsInNulls(key)) stretches.push(this.stretch([...shared, null], {}));
    }
    return stretches;
  }

  /** The rows that have some values in their leading keys, and meet a condition. */
  private stretch(shared: readonly unknown[], condition: unknown): Stretch {
    const within = this.capabilities.seeksByRanges
      ? shared.map((value, at) => rangeOfOne(this.keys[at], value))
      : this.equalTo(shared);
    return { where: [...within, condition], order: this.orderWithin(shared) };
  }

  private equalTo(values: readonly unknown[], first = 0): object[] {
    return values.map((value, at) => ({ [this.keys[first + at].info.name]: { [Op.eq]: value } }));
  }

  /** The rows after the cursor's by the keys from `first` on, as far as that one is not NULL. */
  private fromWithin(first: number, values: readonly unknown[]): unknown {
    const [lead, ...later] = this.keys.slice(first);
    const past = this.past(lead, values[first]);
    if (later.length === 0) return past;
    const amongTies = later.map((key, at) => [
      ...this.equalTo(values.slice(first, first + 1 + at), first),
      this.following(key, values[first + 1 + at]),
    ]);
    // The plain bound is what lets an index start at the right place.
    return [this.past(lead, values[first], true), { [Op.or]: [past, ...amongTies] }];
  }

  private following(key: SortKey, value: unknown): object {
    const { name } = key.info;
    if (value === null) return { [name]: key.nullsFirst ? { [Op.ne]: null } : [] };
    return endsInNulls(key) ? { [Op.or]: [this.past(key, value), { [name]: null }] } : this.past(key, value);
  }

  /** The values that sort after one, which NULL is not among. */
  private past({ info, descending }: SortKey, value: unknown, inclusive = false): object {
    const declared = this.capabilities.enumsSortAsDeclared ? info.type?.values : undefined;
    if (declared) {
      const labels = descending ? declared.toReversed() : declared;
      return { [info.name]: labels.slice(labels.indexOf(value as string) + (inclusive ? 0 : 1)) };
    }
    const [beyond, from] = descending ? [Op.lt, Op.lte] : [Op.gt, Op.gte];
    return { [info.name]: { [inclusive ? from : beyond]: value } };
  }

  /** Leaves out the keys after a unique one, and as a rule those that all rows share. Either can defeat an index. */
  private orderWithin(shared: readonly unknown[]): string[][] {
    const { keys, definition } = this;
    const attributes = keys.map(({ info }) => info);
    const end = 1 + keys.findIndex((_key, at) => tellRowsApart(definition, attributes.slice(0, at + 1)));
    const named =
      this.capabilities.seeksByRanges || (shared.includes(null) && this.namesNullKeys(shared.length));
    // A shared key has no NULLs to place, and some databases can place them only by sorting.
    const placesNulls = this.capabilities.indexOptions.includes('nulls');
    const leading = keys
      .slice(0, named ? shared.length : 0)
      .map((key) => (placesNulls ? key : { ...key, placesNulls }));
    return [...leading, ...keys.slice(shared.length, Math.max(end, shared.length + 1))].map(orderItem);
  }

  /** Whether the order has to name the shared keys for an index that goes on from them to the next key. */
  private namesNullKeys(next: number): boolean {
    if (!this.capabilities.sortsByNullColumns) return false;
    const [last, following] = [this.keys[next - 1].info, this.keys[next].info];
    // The primary key has an index of its own, which is the better one unless the model declares that.
    if (!following.primaryKey) return true;
    return sortedIndexes(this.definition).some(({ columns }) =>
      columns.some(({ info }, at) => info === last && columns[at + 1]?.info === following),
    );
  }
}

/** One value as a range. Nothing is less than NULL, so that alternative only keeps the planner from seeing an equality. */
function rangeOfOne({ info }: SortKey, value: unknown): object {
  if (value === null) return { [info.name]: { [Op.or]: [null, { [Op.lt]: null }] } };
  return { [info.name]: info.type?.values ? [value] : { [Op.gte]: value, [Op.lte]: value } };
}

function endsInNulls({ info, nullsFirst }: SortKey): boolean {
  return !nullsFirst && isNullable(info);
}

function operandOf({ travelsAs }: SortKey, value: unknown): unknown {
  if (value === null || !travelsAs) return value;
  return new SqlTemplate(['', ''], [travelsAs instanceof DataTypes.DOUBLE ? Number(value) : value]);
}

function orderItem({ info, descending, nullsFirst, placesNulls }: SortKey): string[] {
  return [
    info.name,
    `${descending ? 'DESC' : 'ASC'}${placesNulls ? ` NULLS ${nullsFirst ? 'FIRST' : 'LAST'}` : ''}`,
  ];
}
