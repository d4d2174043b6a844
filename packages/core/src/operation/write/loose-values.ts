// Values that Rowan refuses to write, and that Sequelize 6 rewrites or leaves to the database. A condition is never
// given them: as text, an invalid date would sort after every stored one.

import { DateOnlyType, DateType, isDateLike } from '../../data-types/dates';
import { isIntegerType } from '../../data-types/families';
import type { Values } from '../../definition';
import { Literal, SqlTemplate } from '../../language/builders';
import type { Engine } from '../../loaded-dialect/engine';
import type { WrittenColumn } from '../../resolve/cells';
import { checkNesting } from '../../support/limits';
import { isPlainObject } from '../../support/objects';

const INVALID_DATE = new SqlTemplate(['', ''], ['Invalid date']);

function isInvalidDate({ capabilities }: Engine, value: unknown): boolean {
  if (value instanceof Date) return Number.isNaN(value.getTime());
  if (value === Infinity || value === -Infinity) return !capabilities.infiniteDates;
  return Number.isNaN(value);
}

function rewritten(engine: Engine, { type }: WrittenColumn, value: unknown): unknown {
  if (type instanceof DateType || type instanceof DateOnlyType) {
    const date = typeof value === 'string' && type.sanitize ? type.sanitize(value, engine.settings) : value;
    const invalid = isInvalidDate(engine, date) || (typeof date === 'string' && !isDateLike(date));
    return invalid && !isHeld(engine, type, value) ? INVALID_DATE : value;
  }
  if (type || !isPlainObject(value) || Object.getOwnPropertySymbols(value).length > 0) return value;
  checkNesting(value);
  return JSON.stringify(value);
}

/** Some databases have dates that JavaScript lacks, such as one with 0 for its day. */
function isHeld({ codecs }: Engine, type: DateType | DateOnlyType, value: unknown): boolean {
  try {
    codecs.encoder(type)(value);
    return true;
  } catch {
    return false;
  }
}

/** The value to write in a column. */
export function looseValue(engine: Engine, column: WrittenColumn, value: unknown): unknown {
  const { corrections } = engine;
  if (corrections.isOn('exactValues')) return value;
  const written = rewritten(engine, column, value);
  if (!Object.is(written, value))
    corrections.report('exactValues', `The value of "${column.attribute}" was rewritten.`);
  // A database may round a fraction in the text, and refuse the same as the parameter of an integer column.
  const isFraction = typeof value === 'number' && Number.isFinite(value) && !Number.isInteger(value);
  return isFraction && isIntegerType(column.type) && !engine.settings.typeValidation
    ? new Literal(String(value))
    : written;
}

/** The same for the rows of an insert. Only a row that changes is copied. */
export function looseRows(
  engine: Engine,
  columns: readonly WrittenColumn[],
  rows: readonly Values[],
): readonly Values[] {
  if (engine.corrections.isOn('exactValues')) return rows;
  return rows.map((row) => {
    let copy = row;
    for (const column of columns) {
      const value = looseValue(engine, column, row[column.attribute]);
      if (!Object.is(value, row[column.attribute])) copy = { ...copy, [column.attribute]: value };
    }
    return copy;
  });
}
