import type { Codecs } from '../../dialect/types';
import { type DataType, DataTypes } from '../../data-types';
import { keyType } from '../../data-types/key-types';
import {
  type AttributeInfo,
  definitionOf,
  type Instance,
  isInstance,
  type ModelClass,
  requireDefined,
  type Values,
} from '../../definition';
import { bothConditions, enclosed } from '../../definition/scopes';
import { refusal } from '../../errors/refusal';
import { type Engine, engineOf } from '../../loaded-dialect/engine';
import { QueryError } from '../../errors';
import { Cast, Col } from '../../language/builders';
import { isJoinOption } from '../../language/table-join';
import { distinctOnConflict } from '../../resolve/find/distinct-on';
import { rowCount } from '../../resolve/find/clauses';
import { resolveOrder } from '../../resolve/find/order';
import { Bindings } from '../../resolve/environment';
import { addToContext } from '../../statement/call-context';
import { isPlainObject, listOf } from '../../support/objects';
import { isAbsent, tupleText } from '../../support/values';
import { checkFindOptions, scopedOptions } from './find';
import type { Options } from '../../views/operation-options';
import { readCursor, writeCursor } from './page-cursor';
import { type SortKey, type Stretch, Stretches } from './page-stretches';

/** What `paginate` gives. */
export interface Page<Row> {
  /** The rows of this page. */
  rows: Row[];
  /** Pass it as `after` for the following page. Null on the last one. */
  next: string | null;
  /** Pass it as `before` for the page before. Null on the first one. */
  previous: string | null;
}

/** A page found by the sort keys of the row beside it, so it costs the same at any depth and no write shifts it. */
export async function paginate(model: ModelClass, given: Options | undefined): Promise<Page<unknown>> {
  requireDefined(model);
  checkFindOptions('paginate', given);
  const engine = engineOf(model.sequelize);
  await engine.ready();
  const { after, before, ...options } = scopedOptions(model, given ?? {});
  const limit = checkedLimit(options, after, before);
  const forward = sortKeys(model, options.order, engine);
  const sorting = JSON.stringify([
    model.name,
    forward.map(({ info, descending, nullsFirst }) => [info.name, descending, nullsFirst]),
  ]);
  const backward = !isAbsent(before);
  const keys = backward
    ? forward.map((key) => ({ ...key, descending: !key.descending, nullsFirst: !key.nullsFirst }))
    : forward;
  const cursor = backward ? before : after;
  const from = isAbsent(cursor)
    ? undefined
    : readCursor(sorting, keys.length, cursor, backward ? 'before' : 'after');

  const stretches = new Stretches(definitionOf(model), keys, engine.capabilities).after(from);
  const attributes = withSortKeys(model, options.attributes, keys);
  const found = await readStretches(model, { ...options, attributes }, stretches, limit + 1);
  const positions = found.map((row) => takeSortKeys(isInstance(row) ? row.dataValues : row, keys.length));
  if (from) checkProgress(from.values, positions.slice(0, limit), keys);
  const page = found.slice(0, limit);
  const rows = stretches.length > 1 ? withoutRepeats(page, positions, keys) : page;

  const [first, last, beyond] = [positions[0], positions[limit - 1], positions.at(limit)];
  const cursorAt = (values: unknown[], other: readonly unknown[] | undefined): string =>
    writeCursor(sorting, { values, tiedKeys: other ? countTied(values, other) : 0 });
  const onward = beyond ? cursorAt(last, from?.values ?? (limit > 1 ? first : beyond)) : null;
  const back = from && rows.length > 0 ? cursorAt(first, beyond) : null;
  return backward
    ? { rows: rows.reverse(), next: back, previous: onward }
    : { rows, next: onward, previous: back };
}

/** Reads one stretch after another, until there are enough rows. Most pages lie within the first. */
async function readStretches(
  model: ModelClass,
  options: Options,
  stretches: readonly Stretch[],
  wanted: number,
): Promise<Instance[]> {
  let found: Instance[] = [];
  for (const [at, { where, order }] of stretches.entries()) {
    const find: Options = {
      ...options,
      // The first page has no cursor to put beside a literal, and must read it as the later pages do.
      where: bothConditions(enclosed(options.where), where),
      order,
      limit: wanted - found.length,
    };
    if (found.length > 0 || at < stretches.length - 1) find.rejectOnEmpty = false;
    found = found.concat(await model.findAll(addToContext(find, { scopeApplied: true, ownRead: true })));
    if (found.length >= wanted) break;
  }
  return found;
}

/** Another client's write can move a row from one stretch to the next, between their statements. */
function withoutRepeats<Row>(rows: Row[], positions: readonly unknown[][], keys: readonly SortKey[]): Row[] {
  const seen = new Set<string>();
  return rows.filter((_row, at) => {
    const identity = tupleText(positions[at].filter((_value, key) => keys[key].info.primaryKey));
    return !seen.has(identity) && seen.add(identity);
  });
}

/** How many leading keys two rows share. */
function countTied(one: readonly unknown[], other: readonly unknown[]): number {
  return Math.max(
    0,
    one.findIndex((value, at) => tupleText([value]) !== tupleText([other[at]])),
  );
}

/** The row that a cursor was made from comes again only if its values were not read as they are stored. */
function checkProgress(
  from: readonly unknown[],
  positions: readonly unknown[][],
  keys: readonly SortKey[],
): void {
  const start = tupleText(from);
  if (!positions.some((position) => tupleText(position) === start)) return;
  throw refusal(
    'ROWAN_KEY_MISMATCH',
    new QueryError(
      `paginate cannot get past this cursor, because the database does not find its row equal to the values read from it. Give ${keys.map(({ info }) => info.name).join(', ')} the types of their columns, or order by other attributes.`,
    ),
  );
}

function checkedLimit(options: Options, after: unknown, before: unknown): number {
  // The cursor's condition would apply first, and so change which rows are kept.
  if (options.distinctOn) throw distinctOnConflict('paginate');
  const refused =
    ['offset', 'group', 'having', 'plain'].find((name) => options[name]) ??
    (isJoinOption(options.join) ? 'join' : undefined) ??
    (options.raw && options.include ? 'raw with include' : undefined);
  if (refused)
    throw refusal(
      'ROWAN_CONFLICTING_OPTIONS',
      new QueryError(`paginate cannot take ${refused}. Use findAll with limit and offset for that.`),
    );
  if (!isAbsent(after) && !isAbsent(before))
    throw refusal('ROWAN_CONFLICTING_OPTIONS', new QueryError('paginate takes after or before, not both.'));
  const limit = rowCount('limit', options.limit);
  if (!limit) throw refusal('ROWAN_INVALID_LIMIT', new QueryError('paginate needs a limit of at least 1.'));
  return limit;
}

/** The order, then whatever it lacks of the primary key. */
function sortKeys(model: ModelClass, order: unknown, { capabilities, codecs }: Engine): SortKey[] {
  const { nullsSort } = capabilities;
  const definition = definitionOf(model);
  if (definition.primaryKey.length === 0)
    throw refusal(
      'ROWAN_NO_PRIMARY_KEY',
      new QueryError(`paginate needs a primary key to break ties, and ${model.name} has none.`),
    );
  const terms = resolveOrder(
    { bindings: new Bindings(model.sequelize), table: { definition } },
    undefined,
    onlyOwnColumns(order),
  );
  const keyFor = (info: AttributeInfo, descending: boolean, nulls?: string): SortKey => ({
    info,
    descending,
    nullsFirst: nulls ? nulls === 'first' : (nullsSort === 'first') !== descending,
    placesNulls: !!nulls,
    travelsAs: exactType(info, codecs),
  });
  const keys = terms.map(({ expression, direction, nulls }) => {
    const info =
      expression.kind === 'column' && !expression.table ? definition.byField.get(expression.name) : undefined;
    if (!info || info.structured) throw notAnAttribute();
    return keyFor(info, direction === 'desc', nulls);
  });
  const missing = definition.primaryKey.filter((info) => !keys.some((key) => key.info === info));
  return [...keys, ...missing.map((info) => keyFor(info, keys.at(-1)?.descending ?? false))];
}

function onlyOwnColumns(order: unknown): unknown {
  if (listOf(order).some((item) => listOf(item).length > 2 || typeof listOf(item)[0] === 'function'))
    throw notAnAttribute();
  return order;
}

function notAnAttribute(): QueryError {
  return refusal(
    'ROWAN_INVALID_ORDER',
    new QueryError(
      "paginate orders by the model's own scalar attributes. For another order, use findAll with limit and offset.",
    ),
  );
}

const TEXT = DataTypes.TEXT();
const DOUBLE = DataTypes.DOUBLE();

/**
 * A Date has no microseconds, so a timestamp travels as the database's own text. A FLOAT travels as a double where the
 * dialect needs more than its plain column to read it exactly.
 */
function exactType({ type }: AttributeInfo, codecs: Codecs): DataType | undefined {
  if (type === undefined || type.key === 'DATE') return TEXT;
  return type.key === 'FLOAT' && codecs.select('', keyType(type)!) !== '' ? DOUBLE : undefined;
}

function withSortKeys(model: ModelClass, attributes: unknown, keys: readonly SortKey[]): unknown {
  const added = keys.map(({ info, travelsAs }, at) => [
    travelsAs ? new Cast(new Col([model.name, info.name]), travelsAs) : info.name,
    `rowan_sort${at}`,
  ]);
  if (Array.isArray(attributes)) return [...attributes, ...added];
  const { include, exclude } = isPlainObject(attributes) ? attributes : { include: [], exclude: [] };
  return { exclude, include: [...listOf(include), ...added] };
}

function takeSortKeys(values: Values, count: number): unknown[] {
  const keys: unknown[] = [];
  for (let at = count - 1; at >= 0; at--) {
    keys[at] = values[`rowan_sort${at}`];
    Reflect.deleteProperty(values, `rowan_sort${at}`);
  }
  return keys;
}
