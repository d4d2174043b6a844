import { isDeepStrictEqual } from 'node:util';
import { currentIndexOptions } from '../../definition/former-index-options';
import type { Attribute, IndexOptions } from '../../definition/types';
import type { TableName } from '../../tree/statements';
import type { ConstraintSchema, TableSchema } from '../contract';
import { fitName, tableLabel } from '../contract/names';
import { decideCorrection, isCorrected } from '../contract/uncorrected';
import type { Workspace } from '../workspace';

// The parts of a definition that Sequelize 6 leaves out of a table.

/** An attribute without a `unique` that is not simply `true`, which Sequelize's query interface passes over. */
export function withHonouredUnique(work: Workspace, attribute: Attribute): Attribute {
  if (!attribute.unique || attribute.unique === true || !work.uncorrected) return attribute;
  const detail = `The column ${attribute.field} does not get its named unique key.`;
  return decideCorrection(work.session, 'declaredKeys', detail) ? attribute : { ...attribute, unique: false };
}

/** For a column that is added to a table, or that is not in its primary key. */
export function withHonouredPrimaryKey(work: Workspace, attribute: Attribute): Attribute {
  if (!attribute.primaryKey || !work.uncorrected?.ignoresNewPrimaryKey) return attribute;
  const detail = `The column ${attribute.field} does not become the primary key.`;
  return decideCorrection(work.session, 'declaredKeys', detail)
    ? attribute
    : { ...attribute, primaryKey: false };
}

/** A described table as the database would keep it, with the keys and defaults that are written for it. */
export function asWritten({ ddl, session, uncorrected }: Workspace, described: TableSchema): TableSchema {
  const table = ddl.asStored(described);
  if (!session.corrections || !uncorrected) return table;
  const label = tableLabel(table.name);
  const columns = table.columns.map((column) => {
    const written = uncorrected.writtenDefault ? uncorrected.writtenDefault(column, table) : column.default;
    const detail = `${label}.${column.name} does not get the default that it declares.`;
    if (written === column.default || decideCorrection(session, 'declaredDefaults', detail)) return column;
    return { ...column, default: written };
  });
  const keys = uncorrected.writtenKeys?.(table) ?? table.constraints;
  const asDeclared =
    isDeepStrictEqual(keys, table.constraints) ||
    decideCorrection(session, 'declaredKeys', `${label} does not get its keys as it declares them.`);
  return { ...table, columns, constraints: asDeclared ? table.constraints : keys };
}

/** A constant default in Sequelize's spelling, where that differs. A catalogue shows the spelling. */
export function spelledDefault(
  { engine, session, uncorrected }: Workspace,
  { defaultValue, type }: Attribute,
): string | undefined {
  if (typeof type === 'string' || !uncorrected || isCorrected(session, 'declaredDefaults')) return undefined;
  if (typeof defaultValue === 'string')
    return type.key === 'BOOLEAN' && /^[01]$/.test(defaultValue)
      ? engine.codecs.escape(defaultValue)
      : undefined;
  if (!Number.isFinite(defaultValue)) return undefined;
  if (['STRING', 'CHAR', 'TEXT'].includes(type.key)) return engine.codecs.escape(defaultValue);
  const isQuoted = uncorrected.quotesFloats && ['FLOAT', 'REAL', 'DOUBLE PRECISION'].includes(type.key);
  return isQuoted ? engine.codecs.escape(String(defaultValue)) : undefined;
}

/** The constraint of a column that is being added. */
export function withAddedKeyName(work: Workspace, table: TableName, key: ConstraintSchema): ConstraintSchema {
  if (key.kind !== 'foreignKey' || !work.uncorrected?.addedKeyName) return key;
  const full = work.uncorrected.addedKeyName(table, key.columns[0]);
  if (decideCorrection(work.session, 'serverNamesKeys', `The foreign key is named ${full}.`)) return key;
  return { ...key, name: fitName(full, work.engine.capabilities.maxIdentifierLength) };
}

export function honouredIndexOptions({ session }: Workspace, written: IndexOptions): IndexOptions {
  const current = currentIndexOptions(written);
  const ignored = (['name', 'type', 'using'] as const).filter(
    (option) => current[option] !== written[option],
  );
  if (ignored.length === 0) return current;
  const detail = `An index's ${ignored.join(' and ')} is given under a name from Sequelize 4, and is ignored.`;
  return decideCorrection(session, 'formerIndexOptions', detail) ? current : written;
}
