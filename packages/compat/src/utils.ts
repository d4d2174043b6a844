import { Op, Utils as CoreUtils } from '@rowan-orm/core';
import { copyDeep, isPlainObject, keysOf, resolveDefault } from '@rowan-orm/core/dialect';

type Values = Record<string, unknown>;
type WithAttributes = { rawAttributes: Record<string, { field?: string; type?: unknown }> };

const OPERATORS = new Set<unknown>(Object.values(Op));
const TICK_CHAR = '`';

const removeTicks = (name: string, tick = TICK_CHAR): string => name.replaceAll(tick, '');
const getOperators = (where: object): symbol[] =>
  Object.getOwnPropertySymbols(where).filter((key) => OPERATORS.has(key));

const BORROWED = {
  TICK_CHAR,
  removeTicks,
  addTicks: (name: string, tick = TICK_CHAR): string => tick + removeTicks(name, tick) + tick,
  cloneDeep: <Value>(value: Value): Value => copyDeep(value ?? ({} as Value)),
  toDefaultValue: resolveDefault,
  now: (): Date => new Date(),
  isPrimitive: (value: unknown): boolean => ['string', 'number', 'boolean'].includes(typeof value),
  isColString: (value: unknown): boolean => typeof value === 'string' && /^\$.*\$$/s.test(value),
  isWhereEmpty: (where: unknown): boolean => isPlainObject(where) && keysOf(where).length === 0,
  getOperators,
  getComplexKeys: (where: object): (string | symbol)[] => [...getOperators(where), ...Object.keys(where)],
  generateEnumName: (table: string, column: string): string => `enum_${table}_${column}`,
  combineTableNames: (left: string, right: string): string =>
    left.toLowerCase() < right.toLowerCase() ? left + right : right + left,

  /** The values of some attributes, by column. */
  mapValueFieldNames: (values: Values, names: readonly string[], { rawAttributes }: WithAttributes): Values =>
    Object.fromEntries(
      names
        .filter(
          (name) =>
            values[name] !== undefined &&
            (rawAttributes[name]?.type as Values | undefined)?.key !== 'VIRTUAL',
        )
        .map((name) => [rawAttributes[name]?.field ?? name, values[name]]),
    ),
};

/** Sequelize's `Utils`, with the helpers that libraries borrow from it. Rowan itself uses none of them. */
export const Utils: typeof CoreUtils & typeof BORROWED = { ...CoreUtils, ...BORROWED };
