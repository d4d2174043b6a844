import type { DataType } from './data-type';

const INTEGERS = new Set(['TINYINT', 'SMALLINT', 'MEDIUMINT', 'INTEGER', 'BIGINT']);
const NUMBERS = new Set([...INTEGERS, 'FLOAT', 'REAL', 'DOUBLE PRECISION', 'DECIMAL']);

export function isIntegerType(type: DataType | undefined): boolean {
  return type !== undefined && INTEGERS.has(type.key);
}

export function isNumericType(type: DataType | undefined): boolean {
  return type !== undefined && NUMBERS.has(type.key);
}

/** Whether one value of the type is written as a list. */
export function isListType(type: DataType | undefined): boolean {
  return type?.key === 'ARRAY' || type?.key === 'RANGE' || type?.key === 'VECTOR';
}
