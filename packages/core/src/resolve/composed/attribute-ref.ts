import { definitionOf, isModel, type ModelClass, requireDefined } from '../../definition';
import { Association } from '../../definition/association';
import { refusal } from '../../errors/refusal';
import { Expr } from '../../language/expr';
import { columnOf } from '../../tree/build';
import type { Column, Excluded } from '../../tree/expressions';
import type { Environment, NamedTable } from '../environment';
import { RESOLVE, type Resolvable } from './resolvable';

/** Finds the table that `attrs()` or `outer()` means where an expression stands. */
type TableFinder = (env: Environment) => NamedTable;

/** One attribute of one of a statement's tables. */
class AttributeRef extends Expr implements Resolvable {
  constructor(
    private readonly findTable: TableFinder,
    readonly name: string,
  ) {
    super();
  }

  [RESOLVE](env: Environment): Column {
    return storedColumn(this.findTable(env), this.name);
  }
}

/** One attribute of the row that an upsert proposes. */
class ProposedRef extends Expr implements Resolvable {
  constructor(
    private readonly model: ModelClass,
    readonly name: string,
  ) {
    super();
  }

  [RESOLVE]({ proposes: definition }: Environment): Excluded {
    if (definition !== definitionOf(this.model))
      throw invalid(
        `proposed(${this.model.name}) can stand only in the options updateValues and updateWhere of a write to ${this.model.name}, and not in a subquery there.`,
      );
    const { name, type } = storedColumn({ definition }, this.name);
    return { kind: 'excluded', name, type };
  }
}

function invalid(message: string): Error {
  return refusal('ROWAN_INVALID_EXPRESSION', new TypeError(message));
}

/** Unlike a name in `where`, one that the model lacks is refused: a subquery would take it for the outer row's. */
export function storedColumn({ definition, alias }: NamedTable, name: string): Column {
  const info = definition?.find(name);
  if (info && !info.virtual) return columnOf(alias, info);
  const known = definition?.stored.map((each) => each.name).join(', ');
  throw invalid(`${definition?.name} has no stored attribute "${name}". It has ${known}.`);
}

/** Any name gives a reference, because an association may add its key to the model later. */
function references(referTo: (name: string) => Expr): object {
  return new Proxy({}, { get: (_target, name) => (typeof name === 'string' ? referTo(name) : undefined) });
}

function referencesTo(findTable: TableFinder): object {
  return references((name) => new AttributeRef(findTable, name));
}

export function proposedAttributes(model: unknown): object {
  if (!isModel(model)) throw invalid('proposed() takes the model that is being written.');
  return references((name) => new ProposedRef(model, name));
}

export function isTableOf(model: ModelClass, { definition }: NamedTable): boolean {
  return definition === definitionOf(model);
}

/** For each query from this one outwards that has the model as its current table, as its root or in a join, that table. */
export function enclosingTables(env: Environment | undefined, model: ModelClass): NamedTable[] {
  if (!env) return [];
  const table = [env.table, env.tables?.get(''), ...(env.joined ?? [])].find(
    (each) => each && isTableOf(model, each),
  );
  return [...(table ? [table] : []), ...enclosingTables(env.parent, model)];
}

/** The attributes of a model, or of what a path of associations includes. The path may end in a join model. */
export function attributesAt(steps: readonly unknown[]): object {
  const [first] = steps;
  if (steps.length === 1 && isModel(first)) return referencesTo((env) => nearestTable(env, first));
  const isStep = (step: unknown, at: number): boolean =>
    step instanceof Association || (at > 0 && at === steps.length - 1 && isModel(step));
  if (!(first instanceof Association) || !steps.every(isStep))
    throw invalid('attrs() takes a model, or the associations that lead to an included one.');
  const names = (steps as (Association | ModelClass)[]).map((step) => (isModel(step) ? step.name : step.as));
  return referencesTo((env) => includedTable(env, first.source, names.join('.')));
}

/** The attributes of the row of a query around this one. */
export function outerAttributes(model: unknown, levels: unknown = 1): object {
  if (!isModel(model) || typeof levels !== 'number' || !Number.isInteger(levels) || levels < 1)
    throw invalid(
      'outer() takes a model, and optionally which of the queries of it to take: 1 is the nearest.',
    );
  return referencesTo((env) => {
    requireDefined(model);
    const tables = enclosingTables(env.parent, model);
    if (tables.length >= levels) return unhidden(tables[levels - 1], env);
    throw invalid(
      `outer(${model.name}${levels > 1 ? `, ${levels}` : ''}) has no row to refer to: it stands inside ${tables.length} outer queries of ${model.name}. Use attrs() for a query's own row.`,
    );
  });
}

/** A table in an `sql` template has no alias, and hides an outer one whose alias is the same as its name. */
function unhidden(table: NamedTable, { table: own }: Environment): NamedTable {
  if (own.alias === undefined || own.alias !== table.alias) return table;
  throw invalid(
    `outer() cannot reach ${table.alias}, since a table of that name hides it. Write the inner query with subquery().`,
  );
}

export function nearestTable(env: Environment, model: ModelClass): NamedTable {
  requireDefined(model);
  const [table] = enclosingTables(env, model);
  if (table) return table;
  throw invalid(
    `attrs(${model.name}) stands in a query of ${env.table.definition?.name ?? 'a bare table'}. For an included model, give attrs() the association. Any other has to be in the option join, or in the same sql template.`,
  );
}

/** The path starts at the current table or at the root if it can, and otherwise at the one include that has it. */
function includedTable(env: Environment | undefined, source: ModelClass, path: string): NamedTable {
  if (!env)
    throw invalid(
      `attrs() names "${path}" of ${source.name}, which this query does not join. Include it, without separate or a limit.`,
    );
  const found = [...(env.tables ?? [])].flatMap(([start, from]) => {
    const table = isTableOf(source, from) && env.tables?.get(start === '' ? path : `${start}.${path}`);
    return table ? [{ start, from, table }] : [];
  });
  const nearest = found.find(({ from }) => from === env.table) ?? found.find(({ start }) => start === '');
  if (nearest || found.length === 1) return (nearest ?? found[0]).table;
  if (found.length === 0) return includedTable(env.parent, source, path);
  throw invalid(
    `attrs() names "${path}", which this query includes below ${found.map(({ start }) => start).join(' and ')}. Give it every association from the query's own model on.`,
  );
}
