import type { Instance, ModelClass, Values } from '../definition';
import { resolveIncludes } from '../definition/includes';
import { applyScope } from '../definition/scopes';
import { executionOptions } from '../engine/query-options';
import { SequelizeMethod } from '../language/builders';
import { isPlainObject } from '../support/objects';
import { copyDeep } from '../support/values';
import { showTransaction } from './atomic';
import { SCOPE_APPLIED } from './load';
import type { Options } from './options';
import { primaryKeyNames, whereKeys } from './row-keys';

/** A copy of a bulk write's options over the model's scope, which hooks may then change. */
export function bulkOptions(model: ModelClass, given: Options, defaults: Options): Options {
  const { attributes, ...scoped } = applyScope(model, given);
  // A default scope's limit is a page size, and must not quietly leave rows unwritten.
  if (!model.scoped) scoped.limit = given.limit;
  const options = {
    ...defaults,
    ...Object.fromEntries(Object.entries(scoped).filter(([, value]) => value !== undefined)),
    ...symbolsOf(given),
    model,
    where: copyDeep(scoped.where),
  };
  showTransaction(model, options);
  return options;
}

function symbolsOf(options: Options): Options {
  return Object.fromEntries(Object.getOwnPropertySymbols(options).map((symbol) => [symbol, options[symbol]]));
}

export function isCondition(where: unknown): boolean {
  return isPlainObject(where) || Array.isArray(where) || where instanceof SequelizeMethod;
}

function findOptions(options: Options, paranoid: boolean): Options {
  const { where, order, limit, include, replacements, bind } = options;
  return {
    ...executionOptions(options),
    where,
    order,
    limit,
    include,
    replacements,
    bind,
    paranoid,
    useMaster: true,
    raw: false,
    rejectOnEmpty: false,
    [SCOPE_APPLIED]: true,
  };
}

/** The rows that a bulk write will reach, for their own hooks. */
export function affectedInstances(
  model: ModelClass,
  options: Options,
  paranoid: boolean,
): Promise<Instance[]> {
  return model.findAll(findOptions(options, paranoid));
}

/** A write can neither join nor sort. Where includes or an order choose its rows, they are found first and named by key. */
export async function conditionOf(model: ModelClass, options: Options, liveOnly = false): Promise<unknown> {
  const narrows =
    resolveIncludes(model, options.include).some((include) => include.required) ||
    (options.include && namesInclude(options.where));
  const ranked = options.order && options.limit !== undefined;
  if (!narrows && !ranked) return options.where;
  const names = primaryKeyNames(model);
  const rows = await model.findAll({
    ...findOptions(options, liveOnly),
    attributes: names,
    hooks: false,
  });
  return whereKeys(
    names,
    rows.map(({ dataValues }) => names.map((name) => dataValues[name])),
  );
}

function namesInclude(where: unknown): boolean {
  if (!isPlainObject(where) && !Array.isArray(where)) return false;
  return Reflect.ownKeys(where).some(
    (key) =>
      (typeof key === 'string' && /^\$.+\..+\$$/.test(key)) || namesInclude((where as Values)[key as string]),
  );
}
