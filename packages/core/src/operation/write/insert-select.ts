import { QueryTypes } from '../../constants';
import { isComputedDefault, resolveDefault } from '../../data-types';
import { NowType } from '../../data-types/defaults';
import {
  type AttributeInfo,
  definitionOf,
  type ModelClass,
  requireDefined,
  type Values,
} from '../../definition';
import { UnsupportedFeatureError } from '../../errors';
import { refusal } from '../../errors/refusal';
import { hasHooks } from '../../hooks/hooks';
import { cell, writtenColumn } from '../../resolve/cells';
import { columnsOf, type NamedOutput, withColumns } from '../../resolve/composed/matching-columns';
import { resolveApart } from '../../resolve/composed/query-rows';
import type { Subquery } from '../../resolve/composed/subquery';
import type { Options } from '../../views/operation-options';
import { unknownValues } from '../filters/write-filters';
import { now } from './row-values';
import { TableWriter } from './table-writer';

const NO_INSTANCES = 'The rows never leave the database. For that, find them and give them to bulkCreate.';
const LEAVE_OUT = 'Leave out the rows that exist with the where of the query.';

/** The options of `bulkCreate` that cannot be honoured, and what to do instead. */
const REFUSED: Readonly<Record<string, string>> = {
  validate: NO_INSTANCES,
  individualHooks: NO_INSTANCES,
  include: NO_INSTANCES,
  returning: NO_INSTANCES,
  fields: 'The attributes of the query say which are written.',
  ignoreDuplicates: LEAVE_OUT,
  updateOnDuplicate: LEAVE_OUT,
};

/** Inserts the rows of a query in one statement, and gives their number. */
export async function insertSelect(model: ModelClass, query: Subquery, options: Options): Promise<number> {
  requireDefined(model);
  checkOptions(model, options);
  const writer = TableWriter.of(model);
  await writer.engine.ready();
  if (!writer.engine.capabilities.insertSelect)
    throw new UnsupportedFeatureError(
      'insertInto',
      writer.engine.title,
      'Find the rows, and give them to bulkCreate.',
    );

  const env = writer.environment(options);
  const find = resolveApart(env.bindings, query);
  const selected = columnsOf(find, 'insertInto()');
  const given = selected.map((output) => storedAttribute(model, output));
  const filters = writer.filters(options);
  const filled = filledValues(model, given, now(model, writer), filters?.stamps ?? {});
  filters?.checkRow({
    ...unknownValues(given.map(({ name }) => name)),
    ...Object.fromEntries(filled.map(([{ name }, value]) => [name, value])),
  });
  const constants = filled.map(([info, value]) => ({
    name: info.name,
    expression: cell(env, writtenColumn(info), value),
  }));
  const statement = {
    kind: 'insert',
    table: writer.table,
    columns: [...given, ...filled.map(([info]) => info)].map(writtenColumn),
    rows: [],
    identity: definitionOf(model).autoIncrement?.field,
  } as const;
  const request = { statement, selected: withColumns(find, [...selected, ...constants]) };
  const { affectedRows } = await writer.run(env, request, QueryTypes.INSERT, options);
  return affectedRows;
}

function checkOptions(model: ModelClass, options: Options): void {
  const refused = Object.keys(REFUSED).find((name) => options[name]);
  if (refused !== undefined)
    throw refusal(
      'ROWAN_INVALID_OPTION',
      new TypeError(`insertInto takes no option ${refused}. ${REFUSED[refused]}`),
    );
  const hook = (['beforeBulkCreate', 'afterBulkCreate'] as const).find((type) => hasHooks(model, type));
  if (hook === undefined || options.hooks === false) return;
  throw refusal(
    'ROWAN_CONFLICTING_OPTIONS',
    new Error(
      `${model.name} has a ${hook} hook, and insertInto has no instances to give it. Pass hooks: false to insert without it, or use bulkCreate.`,
    ),
  );
}

function storedAttribute(model: ModelClass, { name }: NamedOutput): AttributeInfo {
  const info = definitionOf(model).attributes.get(name);
  if (info && !info.virtual) return info;
  throw refusal(
    'ROWAN_INVALID_ATTRIBUTES',
    new TypeError(
      `The query of insertInto selects "${name}", which is no stored attribute of ${model.name}. Leave it out, or rename it with ['${name}', 'attribute'].`,
    ),
  );
}

/** The timestamps and defaults of the attributes that the query leaves out. Each has one value for all of the rows. */
function filledValues(
  model: ModelClass,
  given: readonly AttributeInfo[],
  time: Date,
  stamps: Values,
): [AttributeInfo, unknown][] {
  const { stored, managed } = definitionOf(model);
  return stored.flatMap((info): [AttributeInfo, unknown][] => {
    const { defaultValue } = info.attribute;
    if (given.includes(info)) return [];
    if (Object.hasOwn(stamps, info.name)) return [[info, stamps[info.name]]];
    if (info.name === managed.createdAt || info.name === managed.updatedAt) return [[info, time]];
    if (defaultValue === undefined || defaultValue === null) return [];
    if (!isComputedDefault(defaultValue) || defaultValue instanceof NowType)
      return [[info, resolveDefault(defaultValue)]];
    throw refusal(
      'ROWAN_INVALID_ATTRIBUTES',
      new TypeError(
        `The default of ${model.name}.${info.name} is worked out in JavaScript for each row, which insertInto cannot do. Select a value for ${info.name}, or use bulkCreate.`,
      ),
    );
  });
}
