import { refusal } from '@rowan-orm/core/dialect';
import type { Request, TYPES } from 'tedious';
import { TypedText } from '../types/typed-text';

type Types = typeof TYPES;
type ParameterType = Parameters<Request['addParameter']>[1];

/** Adds an encoded value to a request. */
export type Binder = (request: Request, name: string, value: unknown) => void;

/** tedious takes a moment's offset from `getTimezoneOffset`, which would be that of the process. */
class DateWithOffset extends Date {
  private readonly minutesBehind: number;

  constructor(iso: string) {
    super(iso);
    this.minutesBehind = (this.getTime() - Date.parse(iso.replace(/[+-]\d\d:\d\d$/, 'Z'))) / 60_000;
  }

  override getTimezoneOffset(): number {
    return this.minutesBehind;
  }
}

/** tedious's own numeric type goes through a double. This one takes the digits, without their point, as a bigint. */
function exactNumeric({ Numeric }: Types): ParameterType {
  return {
    ...Numeric,
    validate: (value: unknown) => value,
    *generateParameterData(parameter, options) {
      const digits = parameter.value as bigint;
      const size = Numeric.generateParameterLength(parameter, options)[0];
      const magnitude = (digits < 0n ? -digits : digits).toString(16).padStart((size - 1) * 2, '0');
      yield Buffer.from([digits < 0n ? 0 : 1, ...Buffer.from(magnitude, 'hex').reverse()]);
    },
  };
}

/** The server keeps a plan for each list of declared types, so lengths come in two sizes only. */
function sized(length: number, short: number): { length: number } {
  return { length: length <= short ? short : Infinity };
}

export function createBinder(types: Types): Binder {
  const numeric = exactNumeric(types);
  const moment: ParameterType = { ...types.DateTimeOffset, validate: (value: unknown) => value };

  const bindTyped = (request: Request, name: string, { kind, text }: TypedText): void => {
    if (kind === 'ascii') return request.addParameter(name, types.VarChar, text, sized(text.length, 8000));
    if (kind === 'moment') return request.addParameter(name, moment, new DateWithOffset(text), { scale: 3 });
    // No more precision than the value has: a sum with a 38-digit type would lose its fraction.
    const [whole, fraction = ''] = text.split('.');
    const precision = Math.max(whole.replace(/^-?0?/, '').length + fraction.length, 1);
    request.addParameter(name, numeric, BigInt(whole + fraction), { precision, scale: fraction.length });
  };

  const numberType = (value: number): ParameterType => {
    if ((value | 0) === value) return types.Int;
    return Number.isSafeInteger(value) ? types.BigInt : types.Float;
  };

  return (request, name, value) => {
    if (typeof value === 'string')
      request.addParameter(name, types.NVarChar, value, sized(value.length, 4000));
    else if (typeof value === 'number') request.addParameter(name, numberType(value), value);
    else if (value === null || value === undefined)
      request.addParameter(name, types.NVarChar, null, sized(0, 4000));
    else if (value instanceof TypedText) bindTyped(request, name, value);
    else if (typeof value === 'boolean') request.addParameter(name, types.Bit, value);
    else if (typeof value === 'bigint') request.addParameter(name, types.BigInt, value);
    else if (Buffer.isBuffer(value))
      request.addParameter(name, types.VarBinary, value, sized(value.length, 8000));
    else
      throw refusal(
        'ROWAN_INVALID_VALUE',
        new TypeError(`Parameter @${name} is not a string, number, boolean, Date or Buffer.`),
      );
  };
}
