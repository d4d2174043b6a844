import {
  type ConstraintDescription,
  type QueryCompiler,
  type SchemaSession,
  closingParenthesis,
  sqlTokens,
  type TableSchema,
  tokenIs,
  tokensText,
  type UncorrectedAnswers,
  type UncorrectedRebuild,
  type UncorrectedSchema,
} from '@rowan-orm/core/dialect';
import { readObjects } from './catalog';
import type { SqliteDdlCompiler } from './ddl-compiler';
import type { SqliteSchemaEditor } from './editor';
import type { SqliteReports } from './reports';
import { parseTable } from './table-source';
import { describedColumn, rebuiltTable, writtenDefault, writtenKeys } from './uncorrected-table';

/** The first parenthesis of a constraint: its columns or its condition. */
function conditionOf(sql: string): string {
  const tokens = sqlTokens(sql);
  const open = tokens.findIndex((token) => tokenIs(token, '('));
  return tokensText(sql, tokens.slice(open, closingParenthesis(tokens, open) + 1));
}

async function constraints(
  session: SchemaSession,
  table: TableSchema,
  exact: ConstraintDescription[],
): Promise<ConstraintDescription[]> {
  const [stored] = exact.length > 0 ? await readObjects(session, table.name.name) : [];
  if (!stored) return exact;
  const clauses = parseTable(stored.sql).constraints;
  return exact.map(({ constraintName, constraintType, updateAction, deleteAction, ...rest }) => {
    const body = clauses.find(({ name }) => name === constraintName)?.body;
    const described: Partial<ConstraintDescription> = {
      constraintName,
      constraintType,
      updateAction,
      deleteAction,
      sql: stored.sql.replaceAll('"', '`'),
      constraintCondition: body && conditionOf(body),
      referenceTableName: rest.referenceTableName,
      referenceTableKeys: rest.referenceTableKeys,
    };
    return described as ConstraintDescription;
  });
}

function answers(reports: SqliteReports): UncorrectedAnswers {
  return {
    columns(_, table, exact) {
      const indexes = reports.indexes(table);
      return Object.fromEntries(
        table.columns.map((column) => [
          column.name,
          { ...exact[column.name], ...describedColumn(column, indexes) },
        ]),
      );
    },
    indexes: (_, __, exact) =>
      exact.map((index, position) => ({
        seq: exact.length - 1 - position,
        ...index,
        primary: false,
        fields: index.fields.map(({ attribute }) => ({ attribute, length: undefined, order: undefined })),
      })),
    constraints,
    foreignKeys: (_, __, exact) =>
      exact.toReversed().map((key) => ({
        tableName: key.tableName,
        columnName: key.columnName,
        referencedTableName: key.referencedTableName,
        referencedColumnName: key.referencedColumnName,
        tableCatalog: key.tableCatalog,
        referencedTableCatalog: key.referencedTableCatalog,
      })),
    foreignKeyNames: () => [],
  };
}

/** What Sequelize 6 does to a schema on SQLite. */
export function uncorrectedSchema(
  parts: { ddl: SqliteDdlCompiler; editor: SqliteSchemaEditor; reports: SqliteReports },
  compiler: QueryCompiler,
): UncorrectedSchema {
  const { ddl, editor, reports } = parts;
  const rebuild: UncorrectedRebuild = {
    tableAfter(table, edit) {
      // Sequelize does not see a generated column, and cannot convert values or make a virtual table.
      const isBeyond =
        table.columns.some(({ generated }) => generated) || /^USING\b/i.test(table.options.extra ?? '');
      if (isBeyond || (edit.kind === 'change' && edit.stated.column.conversion)) return undefined;
      const after = ddl.asStored(rebuiltTable(table, reports.indexes(table), edit));
      const columns = after.columns.map((column) => ({ ...column, default: writtenDefault(column, after) }));
      return columns.length > 0 ? { ...after, columns, constraints: writtenKeys(after) } : undefined;
    },
    replace: (session, after, edit) =>
      editor.replaceTable(
        session,
        after,
        edit.kind === 'rename' ? { from: edit.name, to: edit.to } : undefined,
      ),
    keeps: (key) => key.kind === 'foreignKey' && key.name !== undefined && !(key.onDelete && key.onUpdate),
    triggersOf: async (session, table) =>
      (await readObjects(session, table.name))
        .filter(({ type }) => type === 'trigger')
        .map(({ name }) => name),
    dropTriggers: (session, names) =>
      session.run(...names.map((name) => `DROP TRIGGER ${compiler.quoteIdentifier(name)}`)),
  };
  return { quotesFloats: true, writtenDefault, writtenKeys, rebuild, answers: answers(reports) };
}
