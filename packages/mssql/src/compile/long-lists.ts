import type { Codecs, DataType, Fragment, Parameter } from '@rowan-orm/core/dialect';
import { escapeText } from '../types/escape';
import { TypedText } from '../types/typed-text';

/** Somewhere past this many constants in one list, the query planner runs out of resources. */
const LONGEST_PLAIN_LIST = 10_000;

type Rows = readonly (readonly unknown[])[];

/** JSON has no form for bytes, so a list of them is never packed. */
function isPacked(items: readonly unknown[]): boolean {
  return items.length > LONGEST_PLAIN_LIST && !items.flat().some((value) => ArrayBuffer.isView(value));
}

/** A query that gives the items of a very long list. `undefined` where the list can stand as it is. */
export function packedList(
  items: readonly unknown[],
  type: DataType | undefined,
  codecs: Codecs,
): string | undefined {
  const encode = codecs.encoder(type);
  return isPacked(items) ? fromJson(items.map((item) => [encode(item)])) : undefined;
}

/** A table of the given rows: `VALUES`, or a query if there are very many. */
export function tupleTable(
  tuples: Parameter,
  codecs: Codecs,
  asRows = (value: unknown): Rows => value as Rows,
): Fragment {
  const encoders = tuples.tupleTypes!.map((type) => codecs.encoder(type));
  const encoded = (rows: Rows): Rows =>
    rows.map((row) => encoders.map((encode, position) => encode(row[position])));
  return [
    { ...tuples, literal: (value) => (isPacked(asRows(value)) ? '' : 'VALUES ') },
    {
      ...tuples,
      prepare: (value) => asRows(value),
      literal: (value) => (isPacked(asRows(value)) ? fromJson(encoded(asRows(value))) : undefined),
    },
  ];
}

function fromJson(rows: Rows): string {
  const json = JSON.stringify(rows, (_key, value: unknown) =>
    typeof value === 'bigint' ? String(value) : value,
  );
  const columns = rows[0].map(
    (_, position) => `[v${position}] ${commonType(rows.map((row) => row[position]))} '$[${position}]'`,
  );
  return `SELECT * FROM OPENJSON(${escapeText(json)}) WITH (${columns.join(', ')})`;
}

function commonType(column: readonly unknown[]): string {
  const values = column.filter((value) => value !== null);
  const isTyped = (value: unknown, kind: TypedText['kind']): boolean =>
    value instanceof TypedText && value.kind === kind;
  const isWhole = (value: unknown): boolean => typeof value === 'bigint' || Number.isSafeInteger(value);
  const most = (measure: (text: string) => number): number =>
    values.reduce<number>((largest, value) => Math.max(largest, measure(String(value))), 0);

  if (values.every(isWhole)) return 'BIGINT';
  if (values.every((value) => typeof value === 'number')) return 'FLOAT';
  if (values.every((value) => typeof value === 'boolean')) return 'BIT';
  if (values.every((value) => isTyped(value, 'moment'))) return 'DATETIMEOFFSET';
  if (values.every((value) => isWhole(value) || isTyped(value, 'decimal')))
    return `DECIMAL(38, ${most((text) => text.split('.')[1]?.length ?? 0)})`;
  const length = most((text) => text.length) > 4000 ? 'MAX' : 4000;
  return `${values.every((value) => isTyped(value, 'ascii')) ? '' : 'N'}VARCHAR(${length})`;
}
