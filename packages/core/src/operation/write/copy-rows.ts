import { QueryTypes } from '../../constants';
import type { Values } from '../../definition';
import type { DriverResult } from '../../dialect/driver';
import type { CopiedRows } from '../../dialect/row-copier';
import { currentHook } from '../../hooks/calls';
import { hasHooks } from '../../hooks/hooks';
import { JsonParts } from '../../instance/json-parts';
import { SequelizeMethod } from '../../language/builders';
import type { WrittenColumn } from '../../resolve/cells';
import { contextOf } from '../../statement/call-context';
import { executionOptions } from '../../statement/hand-on';
import { runStatement } from '../../statement/run-statement';
import { isReplaced } from '../../support/undecorated';
import type { Options } from '../../views/operation-options';
import type { TableWriter } from './table-writer';

/** Whether a plain insert of these rows is worth offering to the driver's `copier`. */
export function mayCopy(
  { engine, sequelize }: TableWriter,
  columns: readonly WrittenColumn[],
  rows: readonly Values[],
  options: Options,
): boolean {
  const { copier } = engine.driver;
  if (!copier || rows.length * columns.length < copier.fewestValues) return false;
  // Only in an operation's own transaction can no statement get between the look at the table and the rows.
  if (!options.transaction || contextOf(options).undoneBy !== options.transaction || currentHook())
    return false;
  // The application's code may read or rewrite the statement and its values.
  if (isReplaced(sequelize.query) || hasHooks(sequelize, 'beforeQuery') || hasHooks(sequelize, 'afterQuery'))
    return false;
  if (engine.dryRun.current || sequelize.options.typeValidation) return false;
  return columns.every(
    ({ type, attribute }) =>
      !!type && engine.codecs.write('', type) === '' && !rows.some((row) => isExpression(row[attribute])),
  );
}

function isExpression(value: unknown): boolean {
  return typeof value === 'object' && (value instanceof SequelizeMethod || value instanceof JsonParts);
}

/** Stores the rows and gives their number, or does neither if the driver finds that they have to be inserted. */
export async function copyRows(
  { engine, sequelize, table, model }: TableWriter,
  columns: readonly WrittenColumn[],
  rows: readonly Values[],
  options: Options,
): Promise<number | undefined> {
  const copier = engine.driver.copier!;
  const inspection = copier.inspection(engine.compiler.quoteTable(table));
  if (!inspection) return undefined;
  const inspected = await runStatement(
    sequelize,
    {
      bound: { ...inspection, reusable: false },
      type: QueryTypes.SELECT,
      model,
      read: (result) => result.rows,
    },
    executionOptions(options),
  );
  const encoders = columns.map(({ type }) => engine.codecs.encoder(type));
  const names = columns.map(({ name }) => name);
  const copied: CopiedRows = {
    table: engine.compiler.quoteTable(table),
    columns: names,
    columnList: engine.compiler.quoteNames(names),
    count: rows.length,
    valueAt(row, at) {
      const value = rows[row][columns[at].attribute];
      const isLeftOut = value === undefined || (value === null && columns[at].autoIncrement);
      return isLeftOut ? undefined : encoders[at](value);
    },
  };
  const statement = copier.statement(copied, inspected);
  if (!statement) return undefined;
  const read = ({ affectedRows }: DriverResult): number => affectedRows;
  const bound = { ...statement, reusable: false };
  return await runStatement(sequelize, { bound, type: QueryTypes.INSERT, model, read }, options);
}
