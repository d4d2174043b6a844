import type { QueryTypes } from '../constants';
import { definitionOf, type Instance, isModel, modelOf } from '../definition';
import type { DriverResult } from '../dialect/driver';
import { rowObjects } from '../dialect/row-objects';
import type { Engine } from '../loaded-dialect/engine';
import type { RawQueryOptions } from '../views/query-options';
import { instancesFromRows } from '../hydrate/raw-rows';
import { isPlainObject, put } from '../support/objects';
import { isJsonType } from '../definition/attribute-info';
import { noteStored } from '../instance/changes';

type Row = Record<string, unknown>;

function nested(flat: Row): Row {
  const row: Row = {};
  for (const [name, value] of Object.entries(flat)) {
    const path = name.split('.');
    let holder = row;
    for (const key of path.slice(0, -1)) {
      if (!Object.hasOwn(holder, key) || !isPlainObject(holder[key])) put(holder, key, {});
      holder = holder[key] as Row;
    }
    put(holder, path.at(-1)!, value);
  }
  return row;
}

function fieldMapOf({ fieldMap, mapToModel, model }: RawQueryOptions): RawQueryOptions['fieldMap'] {
  if (!mapToModel || !isModel(model)) return fieldMap;
  const attributes = Object.values(definitionOf(model).columns);
  return Object.fromEntries(attributes.map(({ field, fieldName }) => [field, fieldName]));
}

/** The rows of a select: renamed, nested or built into instances, as the options say. */
export function selectedRows(result: DriverResult, options: RawQueryOptions): unknown[] {
  const names = fieldMapOf(options) ?? {};
  const rows = [result, ...(result.more ?? [])].flatMap(({ columns, rows }) =>
    rowObjects({
      rows,
      columns: columns.map((column) => (Object.hasOwn(names, column) ? names[column] : column)),
    }),
  );
  const { model } = options;
  if (!options.raw && isModel(model))
    return instancesFromRows(model, rows, { ...options, mapToModel: false });
  return options.nest ? rows.map(nested) : rows;
}

function usualAnswer(
  type: QueryTypes,
  rows: Row[],
  { rows: values, affectedRows, created }: DriverResult,
): unknown {
  switch (type) {
    case 'RAW':
    case 'INSERT':
    case 'UPDATE':
      return [rows, affectedRows];
    case 'BULKUPDATE':
    case 'BULKDELETE':
      return affectedRows;
    case 'UPSERT':
      return [rows[0], created ?? null];
    case 'VERSION':
      return values[0]?.[0];
    case 'SHOWTABLES':
      return values.map(([name]) => name);
    default:
      return rows;
  }
}

/** Whether every raw statement answers by its type alone, and the type has to be one. */
export function answersUniformly({ corrections }: Engine, differs: boolean): boolean {
  if (differs) corrections.report('uniformRawAnswers');
  return corrections.isOn('uniformRawAnswers');
}

function formerAnswer(
  engine: Engine,
  sql: string,
  type: QueryTypes,
  result: DriverResult,
): { value: unknown } | undefined {
  if (answersUniformly(engine, false)) return undefined;
  const former = engine.driver.formerRawAnswer?.({
    type,
    sql,
    result,
    // Most statements have no answer of their own, and must not pay for these.
    get rows() {
      return rowObjects(result);
    },
  });
  return former && !answersUniformly(engine, !former.lesser) ? former : undefined;
}

/** Sequelize 6 decodes both the dates and the JSON that a library gives as text, or neither. */
function holdFormerValues(
  engine: Engine,
  sql: string,
  instances: readonly Instance[],
  result: DriverResult,
  options: RawQueryOptions,
): void {
  const decodes = engine.driver.formerlyDecodes?.(sql);
  if (decodes === undefined || instances.length === 0 || answersUniformly(engine, false)) return;
  const rows = selectedRows(result, { ...options, raw: true, nest: false }) as Row[];
  let differs = false;
  for (const { name, type } of definitionOf(modelOf(instances[0])).stored) {
    if (decodes ? !isJsonType(type) : type?.key !== 'DATE') continue;
    const decode = decodes ? engine.codecs.decoder(type) : undefined;
    for (const [at, { [name]: text }] of rows.entries()) {
      if (typeof text !== 'string') continue;
      instances[at].dataValues[name] = decode ? decode(text) : text;
      noteStored(instances[at], name);
      differs = true;
    }
  }
  answersUniformly(engine, differs);
}

/** What `sequelize.query` resolves with for an application's own SQL. */
export function answerOf(
  engine: Engine,
  sql: string,
  type: QueryTypes,
  result: DriverResult,
  options: RawQueryOptions,
): unknown {
  const former = formerAnswer(engine, sql, type, result);
  if (former) return former.value;
  if (type === 'SELECT') {
    const rows = selectedRows(result, options);
    if (!options.raw && isModel(options.model))
      holdFormerValues(engine, sql, rows as Instance[], result, options);
    return options.plain ? (rows[0] ?? null) : rows;
  }
  const rows = rowObjects(result);
  const shaped = engine.driver.shapeRaw?.({ type, sql, rows, result });
  return shaped ? shaped.value : usualAnswer(type, rows, result);
}
