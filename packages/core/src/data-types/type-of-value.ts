import { dateOf } from '../support/date-text';
import { checkDepth } from '../support/limits';
import { DataTypes } from './catalog';
import type { DataType } from './data-type';
import { arrayOf, inferredArrayOf } from './interned';

const TEXT = DataTypes.TEXT();
const INTEGER = DataTypes.INTEGER();
const BIGINT = DataTypes.BIGINT();
const DOUBLE = DataTypes.DOUBLE();
const BOOLEAN = DataTypes.BOOLEAN();
const DATE = Object.assign(DataTypes.DATE(), { inferred: true });
const BLOB = DataTypes.BLOB();

/** Narrowest first. */
const NUMBERS: readonly DataType[] = [INTEGER, BIGINT, DOUBLE];

/** The type of a value that belongs to no column. Null and plain objects have none. */
export function typeOfValue(value: unknown): DataType | undefined {
  switch (typeof value) {
    case 'string':
      return TEXT;
    case 'number':
      if (!Number.isSafeInteger(value)) return DOUBLE;
      return (value | 0) === value ? INTEGER : BIGINT;
    case 'bigint':
      return BIGINT;
    case 'boolean':
      return BOOLEAN;
  }
  if (Array.isArray(value)) {
    const element = typeOfItems(value, 0);
    return element ? inferredArrayOf(element) : arrayOf(TEXT);
  }
  if (ArrayBuffer.isView(value)) return BLOB;
  return dateOf(value) && DATE;
}

function typeOfItems(items: readonly unknown[], depth: number): DataType | undefined {
  checkDepth('json', depth);
  let widest: DataType | undefined;
  for (const item of items) {
    const type = Array.isArray(item) ? typeOfItems(item, depth + 1) : typeOfValue(item);
    if (!type || type === widest) continue;
    if (!widest) widest = type;
    else if (!NUMBERS.includes(type) || !NUMBERS.includes(widest)) widest = TEXT;
    else if (NUMBERS.indexOf(type) > NUMBERS.indexOf(widest)) widest = type;
  }
  return widest;
}
