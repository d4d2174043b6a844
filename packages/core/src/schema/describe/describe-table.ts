import { inspect } from '../../support/node';
import { definitionOf, type ModelClass, tableOf } from '../../definition';
import type { Attribute, TableDefinition, Values } from '../../definition/types';
import { UnsupportedFeatureError } from '../../errors';
import { refusal } from '../../errors/refusal';
import { isPlainObject } from '../../support/objects';
import type { TableName } from '../../tree/statements';
import type { ConstraintSchema, IndexSchema, TableOptions, TableSchema } from '../contract';
import { statedPartitionKey } from '../objects/partition-key';
import { describeColumn, referentialAction } from './describe-column';
import { withDeclarations, withoutSecondJoinKey } from './describe-constraints';
import { describeIndex } from './describe-index';
import { fitName } from '../contract/names';
import { isCorrected } from '../contract/uncorrected';
import { asWritten } from '../uncorrected/definitions';
import { storedName, type Workspace } from '../workspace';

/** A table as a model or a call of `createTable` gives it. */
export interface WrittenTable extends Pick<
  TableDefinition,
  'options' | 'columns' | 'indexes' | 'compositeForeignKeys'
> {
  readonly uniqueKeys: Readonly<Record<string, { name: string; fields: readonly string[]; named: boolean }>>;
}

/** The name that an attribute's `unique` gives its key. Attributes that give the same one share the key. */
export function uniqueKeyName({ unique }: Attribute): string | undefined {
  return (typeof unique === 'object' ? unique?.name : typeof unique === 'string' && unique) || undefined;
}

const PARAMETER = /^\w+(\.\w+)? = (?!undefined$|null$)[\w.+-]+$/;

function storageOf({ engine }: Workspace, { storageParameters: given }: Values): TableOptions {
  if (given === undefined) return {};
  if (!engine.capabilities.storageParameters)
    throw new UnsupportedFeatureError('The option storageParameters', engine.title);
  const entries = Object.entries(given ?? {}).map(([name, value]) => [name.toLowerCase(), String(value)]);
  if (isPlainObject(given) && entries.every((entry) => PARAMETER.test(entry.join(' = '))))
    return { storageParameters: Object.fromEntries(entries) };
  throw refusal(
    'ROWAN_INVALID_SCHEMA_DEFINITION',
    new Error(`The option storageParameters cannot be ${inspect(given)}. Give it like { fillfactor: 70 }.`),
  );
}

function tableOptions(work: Workspace, options: Values): TableOptions {
  const { engine } = work;
  const word = (option: string, pattern = /^\w+$/): string | undefined => {
    const value = options[option] ? String(options[option]) : undefined;
    if (value === undefined || pattern.test(value)) return value;
    throw refusal(
      'ROWAN_INVALID_SCHEMA_DEFINITION',
      new Error(`The table option ${option} cannot be "${value}". Give one word or number.`),
    );
  };
  const comment =
    engine.capabilities.comments && typeof options.comment === 'string' ? options.comment : undefined;
  const common = { comment, ...storageOf(work, options) };
  if (!engine.capabilities.tableOptions) return common;
  return {
    ...common,
    engine: word('engine'),
    charset: word('charset'),
    collation: word('collate'),
    rowFormat: word('rowFormat'),
    initialAutoIncrement: word('initialAutoIncrement', /^\d+$/),
  };
}

/** Whether a unique key has the name that `belongsToMany` gives, and was not declared by the model itself. */
function isJoinKey({ tableName, options }: ModelClass, name: string, fields: readonly string[]): boolean {
  const isDeclared = Object.hasOwn(options.uniqueKeys ?? {}, name);
  return !isDeclared && fields.length > 1 && name.startsWith(`${tableName}_`) && name.endsWith('_unique');
}

function withPartitionKey(
  work: Workspace,
  described: TableOptions,
  options: Values,
  ofModel: boolean,
): TableOptions {
  const key = statedPartitionKey(work, options, ofModel);
  return key
    ? { ...described, extra: [described.extra, `PARTITION BY ${key}`].filter(Boolean).join(' ') }
    : described;
}

/** Describes a table as the database would keep it. */
export function describeTable(
  work: Workspace,
  table: TableName,
  written: WrittenTable,
  model?: ModelClass,
): TableSchema {
  const { namedUniqueKeys, maxIdentifierLength } = work.engine.capabilities;
  const name = storedName(work, table);
  const byColumn = new Map(written.columns.map((attribute) => [attribute.field, attribute]));
  const described = [...byColumn.values()].map((attribute) => describeColumn(work, name, attribute));
  const columnOf = (given: string): string =>
    byColumn.has(given) ? given : (written.columns.find((each) => each.fieldName === given)?.field ?? given);

  const key = described.filter((each) => each.primaryKey).map((each) => each.column.name);
  const constraints: ConstraintSchema[] = key.length > 0 ? [{ kind: 'primaryKey', columns: key }] : [];
  const joinKeys: ConstraintSchema[] = [];
  for (const { name: given, named, fields } of Object.values(written.uniqueKeys)) {
    const taken = constraints.flatMap((each) => each.name ?? []);
    const keyName = named && namedUniqueKeys ? fitName(given, maxIdentifierLength, taken) : undefined;
    const apart = named && !isCorrected(work.session, 'declaredKeys');
    constraints.push({
      kind: 'unique',
      name: keyName,
      columns: fields.map(columnOf),
      ...(apart && { apart }),
    });
    if (model && isJoinKey(model, given, fields)) joinKeys.push(constraints.at(-1)!);
  }
  constraints.push(...described.flatMap((each) => each.constraints));
  for (const {
    columns,
    table: target,
    referencedColumns,
    onDelete,
    onUpdate,
  } of written.compositeForeignKeys) {
    constraints.push({
      kind: 'foreignKey',
      columns,
      referencedTable: storedName(work, target),
      referencedColumns,
      onDelete: referentialAction('onDelete', onDelete),
      onUpdate: referentialAction('onUpdate', onUpdate),
    });
  }

  const indexes: IndexSchema[] = [];
  for (const index of written.indexes) {
    const taken = indexes.map((each) => each.name);
    indexes.push(describeIndex(work, index, { table, model, columnOf, taken }));
  }

  const columns = described.map((each) => each.column);
  const plain = {
    name,
    columns,
    constraints,
    indexes,
    options: withPartitionKey(work, tableOptions(work, written.options), written.options, !!model),
  };
  const declared = withDeclarations(work, plain, written.options, { model, columnOf });
  return asWritten(work, withoutSecondJoinKey(work, declared, joinKeys));
}

export function describeModel(work: Workspace, model: ModelClass, table = tableOf(model)): TableSchema {
  return describeTable(work, table, definitionOf(model), model);
}
