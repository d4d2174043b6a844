import { QueryTypes } from '../../constants';
import { definitionOf, isModel, type ModelClass, normalizeAttribute, type Values } from '../../definition';
import type { DriverResult } from '../../dialect/driver';
import { refusal } from '../../errors/refusal';
import { runStatement } from '../../statement/run-statement';
import { tableSelect } from '../../resolve/table-select';
import { WrittenColumn } from '../../resolve/cells';
import type { Sequelize } from '../../views/sequelize';
import type { TableName } from '../../tree/statements';
import { insert, type Inserted } from './insert';
import { matchingKey } from './matching-key';
import type { Options } from '../../views/operation-options';
import { TableWriter, type Written } from './table-writer';

// The data half of the query interface: rows of a table that need not have a model.

async function writerOf(
  sequelize: Sequelize,
  table: TableName,
  model: unknown,
  attributes: Values = {},
): Promise<TableWriter> {
  const described = Object.entries(attributes).flatMap(([name, written]): [string, WrittenColumn][] => {
    const { field, type, autoIncrement } = normalizeAttribute(name, {
      type: 'unknown',
      ...(typeof (written as Values).key === 'string' ? { type: written } : (written as Values)),
    });
    return [name, field].map((key) => [
      key,
      new WrittenColumn(field, key, typeof type === 'string' ? undefined : type, autoIncrement),
    ]);
  });
  const known = isModel(model) ? model : undefined;
  const writer = new TableWriter(sequelize, table, known && definitionOf(known), known, new Map(described));
  await writer.engine.ready();
  return writer;
}

function defined(values: Values): Values {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined));
}

export async function insertRows(
  sequelize: Sequelize,
  table: TableName,
  rows: readonly Values[],
  options: Options = {},
  attributes?: Values,
): Promise<Inserted> {
  if (rows.length === 0) return { stored: [], affectedRows: 0 };
  const writer = await writerOf(sequelize, table, undefined, attributes);
  const take = options.updateOnDuplicate as string[] | undefined;
  const target = (options.upsertKeys ?? options.conflictAttributes ?? []) as string[];
  const conflict = take
    ? { target, take, where: options.conflictWhere }
    : options.ignoreDuplicates
      ? { target: [], take: [] }
      : undefined;
  const names = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  return await insert(
    writer,
    rows,
    { names, conflict, returned: writer.returned(conflict ? 'upsert' : 'insert', options.returning) },
    options,
  );
}

export async function updateRows(
  sequelize: Sequelize,
  table: TableName,
  values: Values,
  where: unknown,
  options: Options = {},
  attributes?: Values,
): Promise<Written> {
  const writer = await writerOf(sequelize, table, options.model, attributes);
  const set = defined(values);
  if (Object.keys(set).length === 0) return { rows: [], affectedRows: 0 };
  return await writer.update(set, { where, limit: options.limit }, options);
}

export async function deleteRows(
  sequelize: Sequelize,
  table: TableName,
  where: unknown,
  options: Options = {},
  model?: ModelClass,
): Promise<Written> {
  const writer = await writerOf(sequelize, table, model);
  return await (options.truncate
    ? writer.truncate(options)
    : writer.delete({ where, limit: options.limit }, options));
}

export async function incrementRows(
  sequelize: Sequelize,
  table: TableName,
  operator: '+' | '-',
  amounts: Values,
  extra: Values | undefined,
  where: unknown,
  options: Options = {},
): Promise<Written> {
  const writer = await writerOf(sequelize, table, options.model);
  return await writer.update(defined(extra ?? {}), { where }, options, undefined, { operator, amounts });
}

export async function upsertRow(
  sequelize: Sequelize,
  table: TableName,
  insertValues: Values,
  updateValues: Values,
  options: Options = {},
): Promise<Inserted> {
  const writer = await writerOf(sequelize, table, options.model);
  const { definition } = writer;
  const row = Object.fromEntries(
    Object.entries(defined(insertValues)).map(([name, value]) => [writer.column(name).attribute, value]),
  );
  const target =
    (options.conflictFields as string[] | undefined) ??
    (definition && matchingKey(definition, Object.keys(row), false));
  if (!target && writer.engine.capabilities.conflictTarget)
    throw refusal(
      'ROWAN_INVALID_OPTION',
      new Error('An upsert must know which key to match on. Give it the option model or conflictFields.'),
    );
  const conflict = {
    target: target ?? [],
    take: [],
    values: defined(updateValues),
    where: options.conflictWhere,
  };
  return await insert(
    writer,
    [row],
    { names: Object.keys(row), conflict, returned: writer.returned('upsert', options.returning) },
    options,
  );
}

export async function selectRows(
  sequelize: Sequelize,
  table: TableName,
  options: Options = {},
): Promise<Values[]> {
  const writer = await writerOf(sequelize, table, options.model);
  const env = writer.environment(options);
  const statement = writer.engine.compiler.compile(tableSelect(env, table, options));
  const read = ({ columns: names, rows }: DriverResult): Values[] =>
    rows.map((row) => Object.fromEntries(names.map((name, at) => [name, row[at]])));
  return await runStatement(
    sequelize,
    { bound: statement.bind(env.bindings.values), type: QueryTypes.SELECT, read },
    options,
  );
}
