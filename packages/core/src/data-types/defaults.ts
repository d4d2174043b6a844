import { randomUUID } from '../support/node';
import { checkDepth } from '../support/limits';
import { isPlainObject, put } from '../support/objects';
import { uuidV1 } from '../support/uuid-v1';
import { uuidV7 } from '../support/uuid-v7';
import { expectValid } from './checks';
import { DataType, isDataType, normalizeDataType } from './data-type';
import { isUuid } from './strings';

/** The base of the types that stand only as a `defaultValue`. */
abstract class GeneratedDefault extends DataType {
  abstract generate(): unknown;
}

export class NowType extends GeneratedDefault {
  declare key: 'NOW';

  generate(): Date {
    return new Date();
  }
}

export class UuidV1Type extends GeneratedDefault {
  declare key: 'UUIDV1';

  generate(): string {
    return uuidV1();
  }

  override validate(value: unknown): true {
    return expectValid(isUuid(value), value, 'uuid');
  }
}

export class UuidV4Type extends GeneratedDefault {
  declare key: 'UUIDV4';

  generate(): string {
    return randomUUID();
  }

  override validate(value: unknown): true {
    return expectValid(isUuid(value) && value[14] === '4', value, 'uuidv4');
  }
}

export class UuidV7Type extends GeneratedDefault {
  declare key: 'UUIDV7';

  generate(): string {
    return uuidV7();
  }

  override validate(value: unknown): true {
    return expectValid(isUuid(value) && value[14] === '7', value, 'uuidv7');
  }
}

/** Whether Rowan works a default out for each row, so that the column is declared without one. */
export function isComputedDefault(defaultValue: unknown): boolean {
  return typeof defaultValue === 'function' || defaultValue instanceof GeneratedDefault;
}

/** The value that a default gives one new row. No two rows share an object. */
export function resolveDefault(defaultValue: unknown): unknown {
  if (typeof defaultValue !== 'function') return valueOf(defaultValue);
  return valueOf(
    isDataType(defaultValue) ? normalizeDataType(defaultValue) : (defaultValue as () => unknown)(),
  );
}

function valueOf(given: unknown): unknown {
  return given instanceof GeneratedDefault ? given.generate() : copyOf(given, 0);
}

function copyOf(value: unknown, depth: number): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Date) return new Date(value);
  if (Buffer.isBuffer(value)) return Buffer.from(value);
  if (!Array.isArray(value) && !isPlainObject(value)) return value;
  checkDepth('json', depth);
  // By entries, so that a range keeps its `inclusive`.
  const copy = (Array.isArray(value) ? [] : {}) as Record<string, unknown>;
  for (const [key, item] of Object.entries(value)) put(copy, key, copyOf(item, depth + 1));
  return copy;
}
