import { QueryTypes } from '../../constants';
import { type DataType, normalizeDataType } from '../../data-types';
import { isNumericType } from '../../data-types/families';
import { definitionOf, type ModelClass, requireDefined, type Values } from '../../definition';
import { conformIncludes } from '../../definition/include-forms';
import type { DriverResult } from '../../dialect/driver';
import { engineOf } from '../../loaded-dialect/engine';
import { addToContext, contextOf } from '../../statement/call-context';
import { optionsAfterHooks, optionsForHooks } from '../../statement/hand-on';
import { runStatement } from '../../statement/run-statement';
import { hasHooks, runHooks } from '../../hooks/hooks';
import { Col, Fn, SequelizeMethod } from '../../language/builders';
import { isPlainObject, listOf } from '../../support/objects';
import { copyDeep, isAbsent } from '../../support/values';
import { showTransaction } from '../atomic';
import { planOf, scopedOptions, showParents } from './find';
import type { Options } from '../../views/operation-options';

/** Applies an SQL function to a column of the rows that a find would give. */
export async function aggregate(
  model: ModelClass,
  attribute: unknown,
  name: string,
  given: Options = {},
): Promise<unknown> {
  requireDefined(model);
  await engineOf(model.sequelize).ready();
  const options = scopedOptions(model, given);
  const query = aggregateQuery(model, attribute, name, given, options);
  const { find, plan } = planOf(model, query, {
    fold: options.distinct === false ? 'rows' : 'roots',
    counts: name === 'count' && attribute === '*' ? name : undefined,
  });

  const read = (result: DriverResult): unknown[] =>
    plan.reader.instances(result, { targets: find.targets, waiting: [] });
  const bound = plan.statement.bind(find.bindings.values);
  const rows = (await runStatement(
    model.sequelize,
    { bound, type: QueryTypes.SELECT, model, read },
    options,
  )) as Values[];
  if (options.plain === false) return rows;
  return readAggregate(model, rows[0]?.[name], name, resultType(model, attribute, options));
}

/** The find that selects the aggregate. An order and a page count only for a list of groups. */
function aggregateQuery(
  model: ModelClass,
  attribute: unknown,
  name: string,
  given: Options,
  options: Options,
): Options {
  const subject = attribute instanceof SequelizeMethod ? attribute : columnNamed(model, String(attribute));
  const call = new Fn(name, [
    options.distinct && attribute !== '*' ? new Fn('DISTINCT', [subject]) : subject,
  ]);
  const attributes = [...besideAggregate(given, options), [call, name]];
  const sorted = options.group && options.plain === false;
  return {
    ...options,
    attributes,
    raw: true,
    lock: undefined,
    ...(!sorted && { order: undefined, limit: undefined, offset: undefined }),
  };
}

/** The option `dataType`, or else the attribute's own type. */
function resultType(model: ModelClass, attribute: unknown, { dataType }: Options): DataType | undefined {
  const asked = dataType ? normalizeDataType(dataType) : undefined;
  if (typeof asked === 'object') return asked;
  return typeof attribute === 'string' ? definitionOf(model).find(attribute)?.type : undefined;
}

function columnNamed(model: ModelClass, name: string): Col {
  const info = definitionOf(model).find(name);
  return new Col(info ? [model.name, info.name] : name.replace(/^\$(.+)\$$/, '$1'));
}

/** What a grouped aggregate selects too: the attributes that were asked for, and what it is grouped by. */
function besideAggregate({ attributes }: Options, { group }: Options): unknown[] {
  if (!group) return [];
  const asked = isPlainObject(attributes) ? listOf(attributes.include) : listOf(attributes);
  const aliases = asked.map((entry) => listOf(entry).at(-1));
  const grouped = listOf(group).map(
    (item) => (Array.isArray(item) && item.length === 1 ? item[0] : item) as unknown,
  );
  return [
    ...asked,
    ...grouped.filter((item) => (typeof item === 'string' || item instanceof Col) && !aliases.includes(item)),
  ];
}

function readAggregate(model: ModelClass, value: unknown, name: string, type: DataType | undefined): unknown {
  if (isAbsent(value)) return null;
  if (isNumericType(type) || /^(count|sum|avg)$/i.test(name)) return asNumber(value);
  const decode = engineOf(model.sequelize).codecs.decoder(type);
  return decode ? decode(value) : value;
}

/** A number, unless that would lose digits of a whole one. */
function asNumber(value: unknown): unknown {
  const number = Number(value);
  if (Number.isNaN(number)) return value;
  return !Number.isSafeInteger(number) && typeof value !== 'number' && /^-?\d+$/.test(String(value))
    ? String(value)
    : number;
}

/** The number of rows that an unpaged find would give. With `group`, a row for each group. */
export async function count(model: ModelClass, given: Options = {}): Promise<unknown> {
  requireDefined(model);
  let options = given;
  if (options.hooks !== false && hasHooks(model, 'beforeCount')) {
    options = { ...copyDeep(optionsForHooks(given)), hooks: true, raw: true };
    const { parents } = contextOf(given);
    if (parents) showParents(model, options, parents);
    showTransaction(model, options);
    if (options.include) options.include = conformIncludes(model, options.include);
    await runHooks(model, 'beforeCount', options);
    options = optionsAfterHooks(options, given);
  }
  const scoped = scopedOptions(model, options);
  const counted = {
    ...scoped,
    attributes: options.attributes,
    plain: !scoped.group,
    dataType: undefined,
    order: undefined,
    limit: undefined,
    offset: undefined,
  };
  const result = await model.aggregate(
    options.col ?? '*',
    'count',
    addToContext(counted, { scopeApplied: true }),
  );
  return Array.isArray(result)
    ? result.map((row: Values) => ({ ...row, count: Number(row.count) }))
    : (result ?? 0);
}
