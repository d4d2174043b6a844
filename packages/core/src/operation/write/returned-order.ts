// Which returned row is which given one, on a database without the capability `returningInOrder`.

import type { Values } from '../../definition';
import { SequelizeMethod } from '../../language/builders';
import type { WrittenColumn } from '../../resolve/cells';
import { isAbsent, tupleText } from '../../support/values';
import { likeness } from '../keys/equal-keys';
import type { Insertion } from './insert';
import type { TableWriter, Written } from './table-writer';

type Key = readonly WrittenColumn[];

function mayComeInAnyOrder({ engine, definition }: TableWriter, { returned }: Insertion): boolean {
  return !engine.capabilities.returningInOrder && !!returned?.length && !!definition?.primaryKey.length;
}

function updates({ conflict }: Insertion): boolean {
  return !!conflict && (conflict.take.length > 0 || !!conflict.values);
}

function gives({ names }: Insertion, row: Values, attribute: string): boolean {
  return (
    names.includes(attribute) && !isAbsent(row[attribute]) && !(row[attribute] instanceof SequelizeMethod)
  );
}

/** Whether the database numbers the row, in which case the dialect returns such rows in order. */
function isNumbered({ definition }: TableWriter, insertion: Insertion, row: Values): boolean {
  const counter = definition?.autoIncrement;
  return !!counter && !updates(insertion) && !gives(insertion, row, counter.name);
}

/** The columns by which a row can be known when it comes back. Absent where its position tells, or nothing does. */
export function pairingKey(writer: TableWriter, insertion: Insertion, row: Values): Key | undefined {
  if (!mayComeInAnyOrder(writer, insertion) || isNumbered(writer, insertion, row)) return undefined;
  const { primaryKey, byField } = writer.definition!;
  const target = updates(insertion) ? insertion.conflict!.target : [];
  const names =
    target.length > 0
      ? target.map((field) => byField.get(field)?.name ?? field)
      : primaryKey.map(({ name }) => name);
  return names.every((name) => gives(insertion, row, name))
    ? names.map((name) => writer.column(name))
    : undefined;
}

/** Whether two rows of one statement could be told apart. Those whose keys only the database knows could not. */
export function canShare(writer: TableWriter, insertion: Insertion, ...rows: [Values, Values]): boolean {
  return (
    !mayComeInAnyOrder(writer, insertion) ||
    rows.every((row) => isNumbered(writer, insertion, row)) ||
    rows.every((row) => pairingKey(writer, insertion, row))
  );
}

function textOf(row: Values, key: Key): string {
  return tupleText(key.map(({ attribute }) => row[attribute]));
}

/**
 * Where every row came back, one whose key the database stored in another spelling is the only one left that is like
 * it. If that does not tell, it gets nothing.
 */
export function pairedByKey(
  given: readonly Values[],
  returned: readonly Values[],
  key: Key,
): (Values | undefined)[] {
  const byKey = new Map(returned.map((row) => [textOf(row, key), row]));
  const pairs = given.map((row) => byKey.get(textOf(row, key)));
  if (returned.length !== given.length || !pairs.includes(undefined)) return pairs;
  const paired = new Set(pairs);
  const wanting = soleByLikeness(
    given.filter((_row, at) => !pairs[at]),
    key,
  );
  const left = soleByLikeness(
    returned.filter((row) => !paired.has(row)),
    key,
  );
  const respelled = new Map([...wanting].map(([like, row]) => [row, left.get(like)]));
  return pairs.map((pair, at) => pair ?? respelled.get(given[at]));
}

/** A likeness that several rows share has none. */
function soleByLikeness(rows: readonly Values[], key: Key): Map<string, Values | undefined> {
  const sole = new Map<string, Values | undefined>();
  for (const row of rows) {
    const like = likeness(key.map(({ attribute }) => row[attribute]));
    sole.set(like, sole.has(like) ? undefined : row);
  }
  return sole;
}

/** For an insert that may have skipped some rows: those that it wrote, in the order given. */
export function inGivenOrder(given: readonly Values[], written: Written, key: Key): Written {
  const paired = new Set(pairedByKey(given, written.rows, key));
  return { ...written, rows: [...paired].filter((row) => row !== undefined) };
}
