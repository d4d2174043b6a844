import { DataTypes } from '../../data-types';
import type { ChangeColumn, ColumnSchema, ConstraintSchema, RenameLabel, TableSchema } from '../contract';
import { tableKey } from '../contract/names';
import { mentionsColumn, sqlTokens } from '../contract/sql-tokens';
import type { Workspace } from '../workspace';

/** Where a label goes. With neither, it goes last. */
export interface LabelPlace {
  readonly before?: string;
  readonly after?: string;
}

/** One difference between two lists of labels. */
export interface LabelStep extends LabelPlace {
  readonly action: 'add' | 'move' | 'remove';
  readonly label: string;
}

/** A stored enum column with other labels. Where it shares its type, the change reaches the other columns too. */
export function withLabels(
  { engine }: Workspace,
  column: ColumnSchema,
  enumValues: readonly string[],
): ColumnSchema {
  if (engine.capabilities.enumTypes) return { ...column, enumValues, namedEnum: true };
  return { ...column, enumValues, type: engine.codecs.columnType(DataTypes.ENUM(enumValues)) };
}

/** The labels with one put in its place. A neighbour that is gone, as after a merge, leaves it last. */
export function placed(labels: readonly string[], label: string, { before, after }: LabelPlace): string[] {
  const others = labels.filter((each) => each !== label);
  const neighbour = others.findIndex((each) => each === (before ?? after));
  return others.toSpliced(neighbour < 0 ? others.length : neighbour + Number(before === undefined), 0, label);
}

/** The steps that take a column from its labels to the new ones. Absent if it changes its type in another way. */
export function labelStepsOf(
  { engine, introspector }: Workspace,
  { from, to }: ChangeColumn,
): LabelStep[] | undefined {
  const [had, wanted] = [from.enumValues, to.enumValues];
  if (!had || !wanted || (engine.capabilities.enumTypes && !introspector.sameType(from, to)))
    return undefined;
  const steps: LabelStep[] = [];
  let labels = had.filter((label) => wanted.includes(label));
  for (const [at, label] of wanted.entries()) {
    if (labels[at] === label) continue;
    // A last label names no neighbour, so that those of two branches end up in the order of their migrations.
    const place = at >= labels.length ? {} : at > 0 ? { after: labels[at - 1] } : { before: labels[0] };
    steps.push({ action: had.includes(label) ? 'move' : 'add', label, ...place });
    labels = placed(labels, label, place);
  }
  const gone = had.filter((label) => !wanted.includes(label));
  return [...steps, ...gone.map((label) => ({ action: 'remove', label }) as const)];
}

function relabelledSql({ engine }: Workspace, sql: string, { from, to }: RenameLabel): string {
  return sqlTokens(sql, false).reduceRight(
    (text, { kind, value, start, end }) =>
      kind === 'string' && value === from
        ? text.slice(0, start) + engine.codecs.escapeEncoded(to) + text.slice(end)
        : text,
    sql,
  );
}

/** A column, with its default, after one of its labels has been renamed. */
export function relabelled(work: Workspace, column: ColumnSchema, change: RenameLabel): ColumnSchema {
  const { enumValues, type } = column.enumValues
    ? withLabels(
        work,
        column,
        column.enumValues.map((label) => (label === change.from ? change.to : label)),
      )
    : column;
  const isDefault =
    column.default !== undefined && work.introspector.constant(column.default)?.text === change.from;
  return {
    ...column,
    enumValues,
    type,
    ...(isDefault && { default: work.engine.codecs.escapeEncoded(change.to) }),
  };
}

/** Any table, after a label has been renamed. Where an enum is a type, whatever uses the label follows. */
export function withLabelRenamed(work: Workspace, table: TableSchema, change: RenameLabel): TableSchema {
  const { enumTypes } = work.engine.capabilities;
  const element = ({ type }: ColumnSchema): string => type.replace(/(\[\])+$/, '');
  const reached = table.columns.filter((column) =>
    enumTypes && change.column.enumValues
      ? element(column) === element(change.column)
      : tableKey(table.name) === tableKey(change.table) && column.name === change.column.name,
  );
  const columns = table.columns.map((column) =>
    reached.includes(column) ? relabelled(work, column, change) : column,
  );
  if (!enumTypes) return { ...table, columns };
  const follow = (sql: string): string =>
    reached.some(({ name }) => mentionsColumn(sql, name)) ? relabelledSql(work, sql, change) : sql;
  return {
    ...table,
    columns,
    constraints: table.constraints.map((each): ConstraintSchema =>
      each.kind === 'check' ? { ...each, expression: follow(each.expression) } : each,
    ),
    indexes: table.indexes.map((index) => ({ ...index, where: index.where && follow(index.where) })),
  };
}
