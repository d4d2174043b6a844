import { isPlainObject } from '../support/objects';
import { expectValid, sizeOf, sizeSuffix } from './checks';
import { DataType } from './data-type';

export interface NumberOptions {
  length?: number;
  decimals?: number;
  precision?: number;
  scale?: number;
  unsigned?: boolean;
  zerofill?: boolean;
}

const SIZES = ['length', 'decimals', 'precision', 'scale'] as const;
const NUMERAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** Whether text is a finite number in decimal notation. */
export function isNumeral(text: string): boolean {
  return NUMERAL.test(text);
}

function numeralOf(value: unknown): string {
  return Array.isArray(value) || isPlainObject(value) ? '' : String(value);
}

export class NumberType<Key extends string = string> extends DataType {
  declare key: Key;
  override options: NumberOptions;

  constructor(length?: number | NumberOptions, decimals?: number) {
    super();
    const given = (isPlainObject(length) ? length : { length, decimals }) as NumberOptions;
    this.options = { ...given };
    for (const name of SIZES) {
      const size = sizeOf(given[name], `${name} of ${this.key}`);
      if (size === undefined) delete this.options[name];
      else this.options[name] = size;
    }
  }

  static get UNSIGNED(): DataType {
    return new this().UNSIGNED;
  }

  static get ZEROFILL(): DataType {
    return new this().ZEROFILL;
  }

  get UNSIGNED(): this {
    return this.copyWith({ options: { ...this.options, unsigned: true } });
  }

  get ZEROFILL(): this {
    return this.copyWith({ options: { ...this.options, zerofill: true } });
  }

  /** `(11)`, `(10,2)` or nothing. */
  get sizeSql(): string {
    return sizeSuffix(this.options.length || undefined, this.options.decimals);
  }

  /** ` UNSIGNED ZEROFILL`, either or nothing. */
  get modifiersSql(): string {
    return `${this.options.unsigned ? ' UNSIGNED' : ''}${this.options.zerofill ? ' ZEROFILL' : ''}`;
  }

  override toSql(): string {
    return `${this.key}${this.sizeSql}${this.modifiersSql}`;
  }

  override validate(value: unknown): true {
    return expectValid(this.accepts(numeralOf(value)), value, this.key.toLowerCase());
  }

  protected accepts(numeral: string): boolean {
    return isNumeral(numeral);
  }
}

export class WholeNumberType<Key extends string = string> extends NumberType<Key> {
  protected override accepts(numeral: string): boolean {
    return /^[+-]?\d+$/.test(numeral);
  }
}

export class TinyintType extends WholeNumberType<'TINYINT'> {}
export class SmallintType extends WholeNumberType<'SMALLINT'> {}
export class MediumintType extends WholeNumberType<'MEDIUMINT'> {}
export class IntegerType extends WholeNumberType<'INTEGER'> {}
export class BigintType extends WholeNumberType<'BIGINT'> {}

class FloatingType<Key extends string = string> extends NumberType<Key> {
  protected override accepts(numeral: string): boolean {
    return isNumeral(numeral) || /^(?:NaN|-?Infinity)$/.test(numeral);
  }
}

export class FloatType extends FloatingType<'FLOAT'> {}
export class RealType extends FloatingType<'REAL'> {}
export class DoubleType extends FloatingType<'DOUBLE PRECISION'> {}

export class DecimalType extends NumberType<'DECIMAL'> {
  constructor(precision?: number | NumberOptions, scale?: number) {
    super(isPlainObject(precision) ? precision : { precision: precision as number | undefined, scale });
  }

  override get sizeSql(): string {
    return sizeSuffix(this.options.precision || undefined, this.options.scale || undefined);
  }

  override toSql(): string {
    return `DECIMAL${this.sizeSql}`;
  }
}

const TRUTHS = new Map<unknown, boolean>([
  ['true', true],
  ['false', false],
  ['1', true],
  ['0', false],
  [1, true],
  [0, false],
]);

/** A boolean from the ways that databases and forms spell one. Anything else comes back as it is. */
export function toBoolean(value: unknown): unknown {
  if (typeof value === 'boolean') return value;
  // A BIT(1) column is read as one byte.
  return TRUTHS.get(Buffer.isBuffer(value) && value.length === 1 ? value[0] : value) ?? value;
}

export class BooleanType extends DataType {
  declare key: 'BOOLEAN';

  override toSql(): string {
    return 'TINYINT(1)';
  }

  override _sanitize(value: unknown): unknown {
    return toBoolean(value);
  }

  override validate(value: unknown): true {
    return expectValid(typeof toBoolean(value) === 'boolean', value, 'boolean');
  }
}
