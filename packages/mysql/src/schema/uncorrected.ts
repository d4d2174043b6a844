import type {
  ColumnSchema,
  ConstraintDescription,
  QueryCompiler,
  UncorrectedAnswers,
  UncorrectedSchema,
} from '@rowan-orm/core/dialect';
import type { MysqlDdlCompiler } from './ddl-compiler';
import { BINARY_SUFFIX } from './type-names';

/** A table can have no more. */
const MAX_INDEXES = 64;

const WITHOUT_DEFAULT = /^(TEXT|BLOB|JSON|GEOMETRY)$/;

/** In the server's order, and with the check that MariaDB keeps behind a JSON column. */
const CONSTRAINTS = `SELECT CONSTRAINT_CATALOG AS constraintCatalog, CONSTRAINT_NAME AS constraintName, CONSTRAINT_SCHEMA AS constraintSchema, CONSTRAINT_TYPE AS constraintType, TABLE_NAME AS tableName, TABLE_SCHEMA AS tableSchema FROM information_schema.TABLE_CONSTRAINTS WHERE TABLE_SCHEMA = COALESCE(?, DATABASE()) AND TABLE_NAME = ?`;

const writtenDefault = (column: ColumnSchema): string | undefined =>
  WITHOUT_DEFAULT.test(column.type) ? undefined : column.default;

function answers(compiler: QueryCompiler): UncorrectedAnswers {
  return {
    async indexes(session, table, exact) {
      if (session.dryRun) return exact;
      const rows = await session.read<{ Key_name: string }>(
        `SHOW INDEX FROM ${compiler.quoteTable(table.name)}`,
      );
      const names = rows.map((row) => row.Key_name);
      return exact
        .toSorted((left, right) => names.indexOf(left.name) - names.indexOf(right.name))
        .map((index) => ({
          ...index,
          fields: index.fields.map((field) => ({
            ...field,
            order: field.order === 'ASC' ? 'ASC' : undefined,
          })),
        }));
    },
    constraints: (session, { name }, exact) =>
      session.dryRun
        ? exact
        : session.read<ConstraintDescription>(CONSTRAINTS, [name.schema ?? null, name.name]),
  };
}

/** What Sequelize 6 does to a schema on MySQL and MariaDB. */
export function uncorrectedSchema(ddl: MysqlDdlCompiler, compiler: QueryCompiler): UncorrectedSchema {
  return {
    resetByChange({ type }, _, inPrimaryKey) {
      const typeSetsCollation = BINARY_SUFFIX.test(type) || type === 'JSON';
      return [
        ...(inPrimaryKey ? [] : (['nullable'] as const)),
        ...(['default', 'autoIncrement', 'comment', 'extra'] as const),
        ...(typeSetsCollation ? [] : (['charset', 'collation'] as const)),
      ];
    },
    // It writes the column again from its `describeTable`.
    afterRename(column) {
      const type =
        column.type === 'JSON' && ddl.server.isMariadb ? 'LONGTEXT' : column.type.replace(BINARY_SUFFIX, '');
      const bare = {
        autoIncrement: undefined,
        comment: undefined,
        charset: undefined,
        collation: undefined,
        extra: undefined,
      };
      return column.generated
        ? column
        : { ...column, ...bare, type, default: writtenDefault({ ...column, type }) };
    },
    besideReference: (present) => present,
    // Sequelize fails at the limit. The indexes of foreign keys are counted as if each had its own.
    repeatsUniqueKey: ({ constraints, indexes }) => constraints.length + indexes.length < MAX_INDEXES,
    writtenDefault,
    // MariaDB refuses to shorten a unique index, and so the call fails as it does in Sequelize.
    shortensIndex: () => true,
    refusesMissingIndex: true,
    addedKeyName: ({ name, schema }, column) => `${schema ? `${schema}.` : ''}${name}_${column}_foreign_idx`,
    answers: answers(compiler),
  };
}
