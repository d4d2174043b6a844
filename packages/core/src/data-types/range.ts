import { isDeepStrictEqual } from '../support/node';
import { ValidationError } from '../errors';
import { refusal } from '../errors/refusal';
import { isPlainObject } from '../support/objects';
import { expectValid } from './checks';
import { DataType, innerType, type WrittenType } from './data-type';
import { IntegerType } from './numbers';

/** One end of a range. A `value` of null is unbounded. */
export interface RangeBound<Value = unknown> {
  value: Value | null;
  inclusive: boolean;
}

function isRange(value: unknown): value is unknown[] {
  return Array.isArray(value) && (value.length === 0 || value.length === 2);
}

/** The bounds of a range in any written form: none for the empty range, otherwise the lower and the upper. */
export function rangeBounds(range: unknown): RangeBound[] {
  if (!isRange(range)) {
    throw refusal(
      'ROWAN_INVALID_VALUE',
      new TypeError('Invalid value for RANGE: write [lower, upper], or [] for the empty range.'),
    );
  }
  const { inclusive } = range as { inclusive?: boolean | readonly boolean[] };
  return Array.from(range, (end, index) => {
    const stated = isPlainObject(end) && 'value' in end ? end : { value: end, inclusive: undefined };
    const shared = typeof inclusive === 'boolean' ? inclusive : inclusive?.[index];
    return { value: stated.value ?? null, inclusive: Boolean(stated.inclusive ?? shared ?? index === 0) };
  });
}

export class RangeType<Element extends DataType = DataType> extends DataType {
  declare key: 'RANGE';
  override subtype: Element;
  override options: { subtype: Element };

  constructor(element?: WrittenType | { subtype?: WrittenType }) {
    super();
    this.subtype = innerType(
      (isPlainObject(element as unknown) ? (element as { subtype?: unknown }).subtype : element) ??
        IntegerType,
    ) as Element;
    this.options = { subtype: this.subtype };
  }

  override areEqual(left: unknown, right: unknown): boolean {
    if (!isRange(left) || !isRange(right)) return left === right;
    return isDeepStrictEqual(rangeBounds(left), rangeBounds(right));
  }

  override validate(value: unknown): true {
    expectValid(Array.isArray(value), value, 'range');
    if (!isRange(value)) throw new ValidationError('A range must be an array with two elements');
    return true;
  }
}
