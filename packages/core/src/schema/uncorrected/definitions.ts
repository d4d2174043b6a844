import { isDeepStrictEqual } from '../../support/node';
import { type ArrayType, type DataType, DataTypes } from '../../data-types';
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

const TEXTS = ['STRING', 'CHAR', 'TEXT'];
const FLOATS = ['FLOAT', 'REAL', 'DOUBLE PRECISION'];
const EXACT_NUMBERS = ['SMALLINT', 'INTEGER', 'BIGINT', 'DECIMAL'];

function spelledScalar(
  { engine, uncorrected }: Workspace,
  value: unknown,
  type: DataType,
): string | undefined {
  const { codecs } = engine;
  if (typeof value === 'string')
    return type.key === 'BOOLEAN' && /^[01]$/.test(value) ? codecs.escape(value) : undefined;
  if (typeof value === 'boolean')
    return uncorrected?.leavesBooleansBare && TEXTS.includes(type.key) ? codecs.escape(value) : undefined;
  if (!Number.isFinite(value)) return undefined;
  if (TEXTS.includes(type.key)) return codecs.escape(value);
  return uncorrected?.quotesFloats && FLOATS.includes(type.key) ? codecs.escape(String(value)) : undefined;
}

/** A list in a column whose type was given as text. */
function spelledUntyped(work: Workspace, value: unknown): string | undefined {
  if (!Array.isArray(value) || value.length === 0) return undefined;
  const isPlain = value.every((item) => typeof item === 'string' || Number.isFinite(item));
  const items = isPlain ? value.map((item) => work.engine.codecs.escape(item)) : undefined;
  return items && work.uncorrected?.listDefault?.(items, undefined);
}

function spelledItem(work: Workspace, item: unknown, type: DataType): string | undefined {
  const { codecs } = work.engine;
  if (type instanceof DataTypes.ARRAY) return spelledList(work, item, type);
  const encoded = codecs.encoder(type)(item);
  const keepsForm = EXACT_NUMBERS.includes(type.key) && (typeof item === 'string' || Number.isFinite(item));
  return spelledScalar(work, item, type) ?? codecs.escapeEncoded(keepsForm ? item : encoded);
}

function spelledList(work: Workspace, value: unknown, type: ArrayType): string | undefined {
  const { codecs } = work.engine;
  // Sequelize has no spelling for these: it fails on an enum, and a list may be deeper than its type.
  if (!Array.isArray(value) || ['ENUM', 'GEOMETRY', 'GEOGRAPHY'].includes(type.type.key)) return undefined;
  const takesLists = ['ARRAY', 'JSON', 'JSONB', 'RANGE'].includes(type.type.key);
  if (!takesLists && value.some(Array.isArray)) return undefined;
  const items = value.map((item) => spelledItem(work, item, type.type));
  if (!items.every((item) => item !== undefined)) return undefined;
  return work.uncorrected?.listDefault?.(items, codecs.columnType(type));
}

/** A constant default in Sequelize's spelling, where that differs. A catalogue shows the spelling. */
export function spelledDefault(work: Workspace, { defaultValue, type }: Attribute): string | undefined {
  if (!work.uncorrected || isCorrected(work.session, 'declaredDefaults')) return undefined;
  if (typeof type === 'string') return spelledUntyped(work, defaultValue);
  if (!(type instanceof DataTypes.ARRAY)) return spelledScalar(work, defaultValue, type);
  return work.uncorrected.listDefault && spelledList(work, defaultValue, type);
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
