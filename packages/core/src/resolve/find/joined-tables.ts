// The find option `join`. Unlike an include, a join loads nothing, and gives a row for each match as SQL's does.
import { type ModelClass, requireDefined, tableOf } from '../../definition';
import type { Include } from '../../definition/includes';
import { applyScope } from '../../definition/scopes';
import { refusal } from '../../errors/refusal';
import { isJoinOption, TableJoin } from '../../language/table-join';
import { contextOf } from '../../statement/call-context';
import { listOf } from '../../support/objects';
import { isAbsent } from '../../support/values';
import { allOf, TRUE } from '../../tree/build';
import type { Options } from '../../views/operation-options';
import type { Environment, NamedTable } from '../environment';
import { notDeleted } from '../filters';
import { filterCondition } from '../model-filters';
import { resolveWhere } from '../where';
import type { JoinRequest } from './request';
import { rowsOf } from './table-rows';

/** What a scope can say that the condition of a join cannot. */
const BEYOND_A_CONDITION = ['include', 'join', 'group', 'having', 'distinctOn', 'limit', 'offset'];

function conflict(message: string): Error {
  return refusal('ROWAN_CONFLICTING_OPTIONS', new Error(message));
}

export function modelOfJoin(join: TableJoin): ModelClass {
  return join.model as ModelClass;
}

/** The joins of a find. An option `join` that holds none is the application's own. */
export function joinsOf(options: Options, includes: readonly Include[]): readonly TableJoin[] | undefined {
  const { join } = options;
  if (!isJoinOption(join)) return undefined;
  const joins = listOf(join);
  if (!joins.every((each) => each instanceof TableJoin))
    throw refusal(
      'ROWAN_INVALID_OPTION',
      new TypeError('The option join takes only what innerJoin() and leftJoin() give.'),
    );
  checkIncludes(includes);
  if (contextOf(options).parents?.groups && !isAbsent(options.limit ?? options.offset))
    throw conflict(
      'A limit for each parent cannot go with join. Load the rows of each parent by themselves.',
    );
  for (const each of joins) requireDefined(modelOfJoin(each));
  return joins;
}

/** The rows of a joined collection are gathered under their parent, which would merge the rows of a join too. */
function checkIncludes(includes: readonly Include[]): void {
  for (const { association, separate, include } of includes) {
    if (separate) continue;
    if (association.isMultiAssociation)
      throw conflict(
        `A find with join cannot also join the collection ${association.as}. Give that include separate: true, or put its model in join.`,
      );
    checkIncludes(include);
  }
}

/** Expressions tell the tables of a query apart by their models and names. */
export function checkJoinedName(tables: ReadonlyMap<string, NamedTable>, { name }: ModelClass): void {
  if (!tables.has(name) && tables.get('')?.definition?.name !== name) return;
  throw refusal(
    'ROWAN_NAME_CONFLICT',
    new Error(
      `This query has a table named ${name} already. Join it under another name, with derivedTable('other', ${name}.subquery()).`,
    ),
  );
}

/** `env` has the joined table as its own. The model's scope and soft deletes are a part of the join's condition. */
export function resolveJoin(
  env: Environment & { table: Required<NamedTable> },
  join: TableJoin,
): JoinRequest {
  const model = modelOfJoin(join);
  if (model.sequelize !== env.bindings.sequelize)
    throw conflict(`${model.name} belongs to another Sequelize instance, so it cannot be joined here.`);
  const scope = applyScope<Options>(model, {});
  const beyond = BEYOND_A_CONDITION.find((name) => !isAbsent(scope[name]));
  if (beyond !== undefined)
    throw conflict(
      `The scope of ${model.name} has ${beyond}, which a join cannot apply. Join derivedTable('${model.name}', ${model.name}.subquery()), or ${model.name}.unscoped().`,
    );
  const live = (join.paranoid ?? scope.paranoid) === false ? undefined : notDeleted(env);
  return {
    type: join.type,
    ordered: join.ordered,
    table: tableOf(model),
    query: rowsOf(model)?.resolve(env.bindings),
    alias: env.table.alias,
    on:
      allOf([resolveWhere(env, join.on), resolveWhere(env, scope.where), live, filterCondition(env)]) ?? TRUE,
  };
}

/** Refuses the options that only a whole find can honour, in what is not one. */
export function checkWholeFindOptions(options: Options, place: string, remedy: string): void {
  const name = isJoinOption(options.join) ? 'join' : !isAbsent(options.distinctOn) && 'distinctOn';
  if (name) throw conflict(`${place} cannot have the option ${name}. ${remedy}`);
}
