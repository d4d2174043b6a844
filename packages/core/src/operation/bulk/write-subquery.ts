import { type AttributeInfo, definitionOf, type ModelClass } from '../../definition';
import { resolveIncludes } from '../../definition/includes';
import { engineOf } from '../../loaded-dialect/engine';
import { rowCount } from '../../resolve/find/clauses';
import { hasRightJoin } from '../../resolve/find/filtered-rows';
import { listOf } from '../../support/objects';
import type { Options } from '../../views/operation-options';
import type { Aim } from '../write/table-writer';
import { hasGroupCondition, skipsRows } from './chosen-rows';
import { namesHiddenTable } from './named-tables';

/**
 * The find by which a subquery can choose a write's rows, or nothing if they have to be selected first. `computes`
 * is whether a value holds the application's SQL, which may name the table in a way that an alias would hide.
 */
export function subqueryFor(model: ModelClass, options: Options, computes: boolean): Aim['find'] {
  const includes = resolveIncludes(model, options.include);
  if (hasRightJoin(includes) || skipsRows(options) || hasGroupCondition(options)) return undefined;
  const find = supportedFind(model, options, computes);
  return find && !namesHiddenTable(model, { ...options, order: find.order }, includes) ? find : undefined;
}

function supportedFind(model: ModelClass, options: Options, computes: boolean): Aim['find'] {
  const { writeSubqueries, retestsLockedRows, writesNeedJoins } = engineOf(model.sequelize).capabilities;
  const { include } = options;
  if (!writeSubqueries) return undefined;
  const limited = rowCount('limit', options.limit) !== undefined;
  // Without a key, each row is tested in place, by a subquery that names the table's alias.
  if (definitionOf(model).primaryKey.length === 0)
    return limited || computes || writesNeedJoins ? undefined : { include };
  if (!limited) return { include };

  const sortedBy = listOf(options.order).map((term) => attributeOf(model, term));
  // Another write can move a row in any order but that of its key.
  if (retestsLockedRows && !sortedBy.every((info) => info?.primaryKey)) return undefined;
  // The subquery sorts the table alone.
  if (include && sortedBy.includes(undefined)) return undefined;
  return { include, order: options.order };
}

/** The attribute that a term of an order names, if it is a plain one. */
function attributeOf(model: ModelClass, term: unknown): AttributeInfo | undefined {
  const [name] = listOf(term);
  const info = typeof name === 'string' ? definitionOf(model).find(name) : undefined;
  return info?.virtual ? undefined : info;
}
