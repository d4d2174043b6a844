import { QueryTypes } from '../../constants';
import { type DataType, normalizeDataType } from '../../data-types';
import { isNumericType } from '../../data-types/families';
import { definitionOf, type ModelClass, requireDefined, type Values } from '../../definition';
import { conformIncludes } from '../../definition/include-forms';
import type { DriverResult } from '../../dialect/driver';
import { correctionsOf, engineOf } from '../../loaded-dialect/engine';
import { addToContext, contextOf } from '../../statement/call-context';
import { optionsAfterHooks, optionsForHooks } from '../../statement/hand-on';
import { runStatement } from '../../statement/run-statement';
import { hasHooks, runHooks } from '../../hooks/hooks';
import { Col, Fn, SequelizeMethod } from '../../language/builders';
import { Expr } from '../../language/expr';
import { isPlainObject, listOf } from '../../support/objects';
import { copyDeep, isAbsent } from '../../support/values';
import { showTransaction } from '../atomic';
import { planOf, scopedOptions, showParents } from './find';
import type { Options } from '../../views/operation-options';
import { WholeNumberType } from '../../data-types/numbers';
import type { ParentRequest } from '../../resolve/find/request';
import { reportRisks } from './report-risks';

/** Applies an SQL function to a column of the rows that a find would give. */
export async function aggregate(
  model: ModelClass,
  attribute: unknown,
  name: string,
  given: Options = {},
): Promise<unknown> {
  requireDefined(model);
  const ready = engineOf(model.sequelize).ready();
  if (ready) await ready;
  const options = scopedOptions(model, given);
  const query = aggregateQuery(model, attribute, name, given, options);
  const corrections = correctionsOf(model.sequelize);
  const { find, plan } = planOf(model, query, {
    fold: (options.distinct ?? corrections.isOn('countsOfRoots')) === false ? 'rows' : 'roots',
    counts: name === 'count' && attribute === '*' ? name : undefined,
  });
  if (corrections.isWatched('countsOfRoots') && isAbsent(options.distinct) && !/^(min|max)$/i.test(name)) {
    const path = joinedCollection(find.request.root);
    if (path)
      corrections.report(
        'countsOfRoots',
        `The ${name} joins the collection ${path}, which can repeat a root.`,
      );
  }

  const read = (result: DriverResult): unknown[] => {
    const rows = plan.reader.instances(result, { targets: find.targets, waiting: [] });
    if (options.plain === false) reportRisks(plan, result, rows, query);
    return rows;
  };
  const bound = plan.statement.bind(find.bindings.values);
  const rows = (await runStatement(
    model.sequelize,
    { bound, type: QueryTypes.SELECT, model, read },
    options,
  )) as Values[];
  if (options.plain === false) return rows;
  return readAggregate(model, rows[0]?.[name], name, resultType(model, attribute, options));
}

function joinedCollection({ includes = [] }: ParentRequest): string | undefined {
  return includes
    .filter(({ filterOnly }) => !filterOnly)
    .map((include) => (include.association.isMultiAssociation ? include.path : joinedCollection(include)))
    .find(Boolean);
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
  const attributes = [...besideAggregate(model, given, options), [call, name]];
  const sorted = options.group && options.plain === false;
  const query = {
    ...options,
    attributes,
    raw: true,
    lock: undefined,
    ...(!sorted && { order: undefined, limit: undefined, offset: undefined }),
  };
  // A single value is not the application's until `readAggregate` has seen it.
  return options.plain === false ? query : addToContext(query, { ownRead: true });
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
function besideAggregate(model: ModelClass, { attributes }: Options, { group }: Options): unknown[] {
  if (!group) return [];
  const asked = isPlainObject(attributes) ? listOf(attributes.include) : listOf(attributes);
  const aliases = asked.map((entry) => listOf(entry).at(-1));
  const grouped = listOf(group).map(
    (item) => (Array.isArray(item) && item.length === 1 ? item[0] : item) as unknown,
  );
  // A typed expression is selected only under a name.
  const unasked = grouped.filter((item) => !aliases.includes(item) && !(item instanceof Expr));
  const named: unknown[] = unasked.filter((item) => typeof item === 'string' || item instanceof Col);
  const corrections = correctionsOf(model.sequelize);
  if (corrections.isOn('groupedValues')) return [...asked, ...named];
  const added = Array.isArray(group) ? unasked.filter((item) => !Array.isArray(item)) : [];
  if (added.length < named.length) corrections.report('groupedValues');
  const isSelected = (item: unknown): boolean => asked.some((entry) => listOf(entry)[0] === item);
  return [...asked, ...added.filter((item) => named.includes(item) || !isSelected(item))];
}

function readAggregate(model: ModelClass, value: unknown, name: string, type: DataType | undefined): unknown {
  if (isAbsent(value)) return null;
  if (isNumericType(type) || /^(count|sum|avg)$/i.test(name)) return numberFrom(model, value, type);
  const decode = engineOf(model.sequelize).codecs.decoder(type);
  return decode ? decode(value) : value;
}

function numberFrom(model: ModelClass, value: unknown, type: DataType | undefined): unknown {
  const corrections = correctionsOf(model.sequelize);
  const exact = asNumber(value);
  if (typeof exact !== 'number')
    return Number.isNaN(Number(exact)) || corrections.decide('exactNumbers', 'The result is rounded.')
      ? exact
      : Number(exact);
  const isCut =
    type instanceof WholeNumberType && !Number.isInteger(exact) && !corrections.decide('exactAverages');
  return isCut ? Math.trunc(exact) : exact;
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
