import { type DataType, DataTypes } from '../../data-types';
import { isIntegerType } from '../../data-types/families';
import { FLOATING, WHOLE } from '../../data-types/results';
import type { DateOperation } from '../../language/expr';
import type { TimeUnit } from '../../language/expr-types';
import type { Expression } from '../../tree/expressions';
import { operandsOf } from '../../tree/inspect';
import { typeOf } from '../operands';
import { ratio } from './numbers';
import { computation, misuse, operand, type Resolver, type Site, wrongType } from './operands';

const DATEONLY: DataType = DataTypes.DATEONLY();

/** Each unit as a number of the three that a compiler has to know. */
const STEPS: Record<TimeUnit, readonly [count: number, unit: 'month' | 'day' | 'second']> = {
  year: [12, 'month'],
  month: [1, 'month'],
  week: [7, 'day'],
  day: [1, 'day'],
  hour: [3600, 'second'],
  minute: [60, 'second'],
  second: [1, 'second'],
};

const UNITS = Object.keys(STEPS) as TimeUnit[];
const SECONDS_IN_DAY = 86_400;

function dated(site: Site, given: unknown, beside?: DataType): Expression {
  const node = operand(site, given, beside);
  const key = typeOf(node)?.key;
  if (beside ? key === beside.key : key === 'DATE' || key === 'DATEONLY') return node;
  throw wrongType(site, beside ? `another ${beside.key}` : 'a DATE or a DATEONLY', node);
}

function checkedUnit(site: Site, unit: unknown, allowed: readonly TimeUnit[]): TimeUnit {
  if (allowed.includes(unit as TimeUnit)) return unit as TimeUnit;
  throw misuse(site, `cannot take the unit "${String(unit)}" here. Use one of ${allowed.join(', ')}.`);
}

function unitsOf(date: Expression): TimeUnit[] {
  return typeOf(date)?.key === 'DATE' ? UNITS : UNITS.filter((unit) => STEPS[unit][1] !== 'second');
}

/** A database that keeps dates as text would find no day equal to its midnight. */
export function checkComparedDates(site: Pick<Site, 'method'>, test: Expression): void {
  const keys = operandsOf(test).map((node) => node.kind !== 'slot' && typeOf(node)?.key);
  if (keys.includes('DATE') && keys.includes('DATEONLY'))
    throw misuse(site, 'cannot compare a DATE with a DATEONLY. Call toDateOnly() on the DATE.');
}

export const DATE_OPERATIONS: Record<DateOperation, Resolver> = {
  part(place, [given, part]) {
    const site = { ...place, method: String(part) };
    const date = dated(site, given);
    const unit = part === 'weekday' ? 'week' : (part as TimeUnit);
    if (!unitsOf(date).includes(unit)) throw wrongType(site, 'a DATE', date);
    return computation('part', [date], WHOLE, unit);
  },
  startOf(site, [given, unit]) {
    const date = dated(site, given);
    return computation('startOf', [date], typeOf(date), checkedUnit(site, unit, unitsOf(date)));
  },
  toDateOnly(site, [given]) {
    const date = dated(site, given);
    return typeOf(date)?.key === 'DATE' ? computation('toDateOnly', [date], DATEONLY) : date;
  },
  add(site, [given, wanted, unit]) {
    const date = dated(site, given);
    const amount = operand(site, wanted);
    if (!isIntegerType(typeOf(amount))) throw wrongType(site, 'a whole number', amount);
    const [count, step] = STEPS[checkedUnit(site, unit, unitsOf(date))];
    const steps =
      count === 1
        ? amount
        : computation(
            'times',
            [computation('toBigint', [amount], WHOLE), { kind: 'integer', value: count }],
            WHOLE,
          );
    return computation('add', [date, steps], typeOf(date), step);
  },
  since(site, [given, earlier, unit]) {
    const date = dated(site, given);
    const fixed = UNITS.filter((each) => STEPS[each][1] !== 'month');
    const [count, step] = STEPS[checkedUnit(site, unit, fixed)];
    const seconds = computation('secondsSince', [date, dated(site, earlier, typeOf(date))], FLOATING);
    const length = step === 'day' ? count * SECONDS_IN_DAY : count;
    return length === 1 ? seconds : ratio(seconds, { kind: 'integer', value: length });
  },
};
