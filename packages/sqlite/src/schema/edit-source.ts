import { isDeepStrictEqual } from 'node:util';
import type { ChangeColumn, ColumnSchema, ConstraintSchema, SchemaChange } from '@rowan-orm/core/dialect';
import type { SqliteDdlCompiler } from './ddl-compiler';
import { clausesOf, constraintOf, isGenerated } from './read-table';
import { type Clause, parseColumn, parseConstraints, sameName, type TableSource } from './table-source';

/** The detail of a column that each kind of clause states. */
const DETAILS: Readonly<Record<string, keyof ColumnSchema | undefined>> = {
  NOT: 'nullable',
  NULL: 'nullable',
  DEFAULT: 'default',
  COLLATE: 'collation',
};

function withoutClause(
  source: TableSource,
  unwanted: Clause | undefined,
  replacements: Clause[] = [],
): TableSource {
  const others = (clauses: readonly Clause[]): Clause[] =>
    clauses.flatMap((clause) => (clause === unwanted ? replacements : clause));
  const columns = source.columns.map((column) => ({ ...column, clauses: others(column.clauses) }));
  return { ...source, columns, constraints: others(source.constraints) };
}

function clauseOf(source: TableSource, constraint: ConstraintSchema): Clause {
  // The introspector fills in the columns that a foreign key leaves out, so they are not compared.
  const gist = (each: ConstraintSchema | undefined): unknown =>
    each && [
      each.kind,
      each.name,
      'columns' in each && each.columns,
      'expression' in each && each.expression,
      'referencedTable' in each && each.referencedTable.name,
    ];
  const found = clausesOf(source).find(({ clause, column }) =>
    isDeepStrictEqual(gist(constraintOf(source, clause, column)), gist(constraint)),
  );
  if (!found)
    // eslint-disable-next-line no-restricted-syntax -- it would be a fault of ours, not of the caller
    throw new Error(`Cannot find the constraint ${JSON.stringify(constraint)} in its table's definition.`);
  return found.clause;
}

/** Replaces the clauses for the details that differ, and no others. */
function withColumnChanged(
  source: TableSource,
  { from, to }: ChangeColumn,
  ddl: SqliteDdlCompiler,
): TableSource {
  // AUTOINCREMENT is part of the primary key's clause, which then has to be written anew.
  const key =
    !from.autoIncrement !== !to.autoIncrement &&
    clausesOf(source).find(({ clause }) => clause.keyword === 'PRIMARY');
  const constraints = key ? [constraintOf(source, key.clause, key.column)!] : [];
  const written = parseColumn(ddl.columnWith({ ...to, extra: undefined }, constraints));
  const differs = (clause: Clause): boolean => {
    const detail = isGenerated(clause) ? 'generated' : DETAILS[clause.keyword];
    return detail ? !isDeepStrictEqual(from[detail], to[detail]) : !!key && clause.keyword === 'PRIMARY';
  };

  const rest = key ? withoutClause(source, key.clause) : source;
  const columns = rest.columns.map((column) => {
    if (!sameName(column.name, from.name)) return column;
    const clauses = [...column.clauses.filter((each) => !differs(each)), ...written.clauses.filter(differs)];
    return { ...column, type: from.type === to.type ? column.type : written.type, clauses };
  });
  return { ...rest, columns };
}

/** A table's definition after a change that `ALTER TABLE` cannot make. */
export function editSource(source: TableSource, change: SchemaChange, ddl: SqliteDdlCompiler): TableSource {
  switch (change.kind) {
    case 'addColumn':
      return {
        ...source,
        columns: [...source.columns, parseColumn(ddl.columnWith(change.column, change.constraints))],
      };
    case 'changeColumn':
      return withColumnChanged(source, change, ddl);
    case 'addConstraint':
      return {
        ...source,
        constraints: [...source.constraints, ...parseConstraints(ddl.tableConstraint(change.constraint))],
      };
    case 'dropConstraint':
      return withoutClause(source, clauseOf(source, change.constraint));
    case 'renameConstraint': {
      const clause = clauseOf(source, change.constraint);
      return withoutClause(source, clause, [
        { ...clause, name: change.to, sql: ddl.named(change.to, clause.body) },
      ]);
    }
    default:
      return source;
  }
}
