import type { TableName } from '../../tree/statements';
import type { ConstraintSchema, IndexSchema, SchemaChange, TableSchema } from '../contract';
import { mentionsColumn, sqlTokens, tokenIs } from '../contract/sql-tokens';
import { tableKey } from '../contract/names';

// Schemas and changes as pure data: nothing here reaches a database.

export function constraintUses(constraint: ConstraintSchema, column: string): boolean {
  if ('columns' in constraint) return constraint.columns.includes(column);
  return mentionsColumn(constraint.kind === 'check' ? constraint.expression : constraint.definition, column);
}

export function indexUses({ keys, include, where }: IndexSchema, column: string): boolean {
  return (
    keys.some((key) => key.column === column || mentionsColumn(key.expression, column)) ||
    !!include?.includes(column) ||
    mentionsColumn(where, column)
  );
}

/** Maps the table's own name and the names that it refers to. */
export function withTableNames(table: TableSchema, map: (name: TableName) => TableName): TableSchema {
  const constraints = table.constraints.map((each) =>
    each.kind === 'foreignKey' ? { ...each, referencedTable: map(each.referencedTable) } : each,
  );
  return { ...table, name: map(table.name), constraints };
}

function renamedInSql(sql: string, from: string, quotedTo: string): string {
  return sqlTokens(sql).reduceRight((text, token, index, tokens) => {
    const named = mentionsColumn(sql.slice(token.start, token.end), from);
    const isColumn = named && !tokenIs(tokens[index + 1], '(') && !tokenIs(tokens[index - 1], '::');
    return isColumn ? text.slice(0, token.start) + quotedTo + text.slice(token.end) : text;
  }, sql);
}

/** Any table, after a column of `owner` has been renamed. */
function withColumnRenamed(
  table: TableSchema,
  owner: TableName,
  from: string,
  to: string,
  quotedTo: string,
): TableSchema {
  const rename = (name: string): string => (name === from ? to : name);
  const inSql = (sql: string): string => renamedInSql(sql, from, quotedTo);
  const own = tableKey(table.name) === tableKey(owner);
  const constraints = table.constraints.map((each): ConstraintSchema => {
    if (each.kind === 'foreignKey' && tableKey(each.referencedTable) === tableKey(owner))
      each = { ...each, referencedColumns: each.referencedColumns.map(rename) };
    if (!own) return each;
    if (each.kind === 'foreignKey' && each.onDeleteColumns)
      each = { ...each, onDeleteColumns: each.onDeleteColumns.map(rename) };
    if ('columns' in each) return { ...each, columns: each.columns.map(rename) };
    return each.kind === 'check'
      ? { ...each, expression: inSql(each.expression) }
      : { ...each, definition: inSql(each.definition) };
  });
  if (!own) return { ...table, constraints };

  const columns = table.columns.map((column) => ({
    ...column,
    name: rename(column.name),
    generated: column.generated && { ...column.generated, expression: inSql(column.generated.expression) },
  }));
  const indexes = table.indexes.map((index) => ({
    ...index,
    keys: index.keys.map((key) => ({
      ...key,
      column: key.column && rename(key.column),
      expression: key.expression && inSql(key.expression),
    })),
    include: index.include?.map(rename),
    where: index.where && inSql(index.where),
  }));
  return { ...table, columns, constraints, indexes };
}

/** Whether a constraint of a table is the one that a change means, which may not know its name. */
export function isConstraint(candidate: ConstraintSchema, meant: ConstraintSchema): boolean {
  if (candidate.kind !== meant.kind) return false;
  if (meant.name !== undefined) return candidate.name === meant.name;
  const gist = (each: ConstraintSchema): string =>
    JSON.stringify([
      'columns' in each ? each.columns : each.kind === 'check' ? each.expression : each.definition,
      each.kind === 'foreignKey' && each.referencedTable.name,
    ]);
  return gist(candidate) === gist(meant);
}

/** Any table, after a change to it or to another. Absent once it is dropped. */
export function tableAfter(
  table: TableSchema,
  change: SchemaChange,
  quote: (name: string) => string,
): TableSchema | undefined {
  const isChanged = (name: TableName): boolean => tableKey(name) === tableKey(change.table);
  if (change.kind === 'renameTable')
    return withTableNames(table, (name) => (isChanged(name) ? change.to : name));
  if (change.kind === 'renameColumn')
    return withColumnRenamed(table, change.table, change.column.name, change.to, quote(change.to));
  if (!isChanged(table.name)) return table;

  const { columns, constraints, indexes } = table;
  switch (change.kind) {
    case 'createTable':
      return table;
    case 'dropTable':
      return undefined;
    case 'changeTable':
      return { ...table, options: change.to };
    case 'addColumn':
      return {
        ...table,
        columns: [...columns, change.column],
        constraints: [...constraints, ...(change.constraints ?? [])],
      };
    case 'dropColumn':
      return { ...table, columns: columns.filter((column) => column.name !== change.column.name) };
    case 'changeColumn':
      return {
        ...table,
        columns: columns.map((column) => (column.name === change.from.name ? change.to : column)),
      };
    case 'addConstraint':
      return { ...table, constraints: [...constraints, change.constraint] };
    case 'dropConstraint': {
      const position = constraints.findIndex((each) => isConstraint(each, change.constraint));
      return { ...table, constraints: constraints.filter((_, index) => index !== position) };
    }
    case 'renameConstraint': {
      const position = constraints.findIndex((each) => isConstraint(each, change.constraint));
      const renamed = constraints.map((each, index) =>
        index === position ? { ...each, name: change.to } : each,
      );
      return { ...table, constraints: renamed };
    }
    case 'renameLabel': {
      const enumValues = change.column.enumValues?.map((label) =>
        label === change.from ? change.to : label,
      );
      return {
        ...table,
        columns: columns.map((each) => (each.name === change.column.name ? { ...each, enumValues } : each)),
      };
    }
    case 'addIndex':
      return { ...table, indexes: [...indexes, change.index] };
    case 'dropIndex':
      return {
        ...table,
        indexes: indexes.filter((index) => index.name !== change.index.name),
        // Where a unique index and a unique constraint are one thing, it may have been read as the constraint.
        constraints: constraints.filter(({ kind, name }) => kind !== 'unique' || name !== change.index.name),
      };
  }
}

function inverse(change: SchemaChange): SchemaChange {
  switch (change.kind) {
    case 'createTable':
      return { ...change, kind: 'dropTable' };
    case 'dropTable':
      return { ...change, kind: 'createTable' };
    case 'renameTable':
      return { ...change, table: change.to, to: change.table };
    case 'changeTable':
      return { ...change, from: change.to, to: change.from };
    case 'addColumn':
      return { kind: 'dropColumn', table: change.table, column: change.column };
    case 'dropColumn':
      return { ...change, kind: 'addColumn' };
    case 'renameColumn':
      return { ...change, column: { ...change.column, name: change.to }, to: change.column.name };
    case 'changeColumn':
      return { kind: 'changeColumn', table: change.table, from: change.to, to: change.from };
    case 'addConstraint':
      return { ...change, kind: 'dropConstraint' };
    case 'dropConstraint':
      return { ...change, kind: 'addConstraint' };
    case 'renameConstraint':
      return { ...change, constraint: { ...change.constraint, name: change.to }, to: change.constraint.name };
    case 'renameLabel':
      return { ...change, from: change.to, to: change.from };
    case 'addIndex':
      return { ...change, kind: 'dropIndex' };
    case 'dropIndex':
      return { ...change, kind: 'addIndex' };
  }
}

/** The changes that undo these. They bring back the schema, not the data that was dropped. */
export function invertChanges(changes: readonly SchemaChange[]): SchemaChange[] {
  return changes.map(inverse).reverse();
}
