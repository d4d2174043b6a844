import { resolveIncludes } from '../associations/includes';
import { primaryKeyNames, whereKeys } from '../associations/related-rows';
import type { Instance, ModelClass, Values } from '../definition';
import { applyScope } from '../definition/scopes';
import { executionOptions } from '../execute/query-options';
import { SequelizeMethod } from '../language/builders';
import { isPlainObject } from '../support/objects';
import { copyDeep } from '../support/values';
import { SCOPE_APPLIED } from './load';
import { showTransaction } from './atomic';
import type { Options } from './options';

/** A copy of a bulk write's options over the model's scope, which hooks may then change. */
export function bulkOptions(model: ModelClass, given: Options, defaults: Options): Options {
  const { attributes, order, ...scoped } = applyScope(model, given);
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
  const { where, limit, include, replacements, bind } = options;
  return {
    ...executionOptions(options),
    where,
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

/** A write cannot join. Where a scope's includes narrow its rows, they are found first and named by key. */
export async function conditionOf(model: ModelClass, options: Options): Promise<unknown> {
  const narrows =
    resolveIncludes(model, options.include).some((include) => include.required) ||
    (options.include && namesInclude(options.where));
  if (!narrows) return options.where;
  const names = primaryKeyNames(model);
  const rows = await model.findAll({
    ...findOptions(options, false),
    limit: undefined,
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
