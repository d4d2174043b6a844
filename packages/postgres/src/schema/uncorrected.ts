import type {
  ColumnSchema,
  ConstraintDescription,
  QueryCompiler,
  UncorrectedAnswers,
  UncorrectedSchema,
} from '@rowan-orm/core/dialect';

const INDEX_TEXTS = `SELECT c.relname AS name, i.indkey::text AS indkey, pg_get_indexdef(i.indexrelid) AS definition
  FROM pg_index i JOIN pg_class c ON c.oid = i.indexrelid WHERE i.indrelid = to_regclass($1)`;

/** The standard's view, which has a check for each `NOT NULL`. */
const STANDARD_CONSTRAINTS = `SELECT constraint_catalog::text AS "constraintCatalog", constraint_schema::text AS "constraintSchema",
  constraint_name::text AS "constraintName", table_catalog::text AS "tableCatalog", table_schema::text AS "tableSchema",
  table_name::text AS "tableName", constraint_type::text AS "constraintType", is_deferrable::text AS "isDeferrable",
  initially_deferred::text AS "initiallyDeferred" FROM information_schema.table_constraints
  WHERE table_name = $1 AND table_schema = COALESCE($2, (SELECT relnamespace::regnamespace::name FROM pg_class WHERE oid = to_regclass($3)))`;

const TABLE_OR_VIEW = `SELECT 1 FROM pg_class WHERE oid = to_regclass($1) AND relkind IN ('r', 'p', 'f', 'v')
  AND (relkind = 'v' OR relnamespace = to_regnamespace('public'))`;

const oneLine = (sql: string): string => sql.replace(/\s+/g, ' ');

/** The default's text up to its first cast, without any quotes. A boolean's is its value, or `null`. */
function describedDefault({ type, default: written, counterDefault }: ColumnSchema): unknown {
  const text = (counterDefault ?? written)?.replaceAll("'", '');
  if (/^boolean$/i.test(type)) return text === 'true' || text === 'false' ? text === 'true' : null;
  if (text === undefined) return null;
  const [value, cast] = text.split('::');
  return cast === 'regclass)' ? text : value;
}

function answers(compiler: QueryCompiler): UncorrectedAnswers {
  return {
    columns: (_, table, exact) =>
      Object.fromEntries(
        table.columns.map((column) => [
          column.name,
          { ...exact[column.name], defaultValue: describedDefault(column) },
        ]),
      ),
    async indexes(session, table, exact) {
      const texts = await session.read<{ name: string }>(oneLine(INDEX_TEXTS), [
        compiler.quoteTable(table.name),
      ]);
      return exact.map((index) => ({ ...index, ...texts.find(({ name }) => name === index.name) }));
    },
    constraints: (session, { name }, exact) =>
      session.dryRun
        ? exact
        : session.read<ConstraintDescription>(oneLine(STANDARD_CONSTRAINTS), [
            name.name,
            name.schema ?? null,
            compiler.quoteTable(name),
          ]),
    ignoresConstraintName: true,
    foreignKeys: (_, __, exact) =>
      exact.toSorted(
        (left, right) =>
          Number(left.constraintName! > right.constraintName!) -
          Number(left.constraintName! < right.constraintName!),
      ),
  };
}

/** What Sequelize 6 does to a schema on PostgreSQL. */
export function uncorrectedSchema(compiler: QueryCompiler): UncorrectedSchema {
  return {
    // It fails to take NOT NULL from a primary key.
    resetByChange: (_, stated, inPrimaryKey) =>
      inPrimaryKey && stated.nullable !== false ? [] : ['nullable', 'default', 'autoIncrement', 'collation'],
    besideReference(present, { column, nullable }) {
      if (column.default !== undefined) return undefined;
      return {
        ...present,
        nullable: present.nullable && nullable !== false,
        comment: column.comment || present.comment,
      };
    },
    repeatsUniqueKey: () => true,
    ignoresNewPrimaryKey: true,
    quotesFloats: true,
    leavesBooleansBare: true,
    listDefault: (items, type) => `ARRAY[${items.join(',')}]${type ? `::${type}` : ''}`,
    takesForTable: async (session, table) =>
      (await session.read(oneLine(TABLE_OR_VIEW), [compiler.quoteTable(table)])).length > 0,
    answers: answers(compiler),
  };
}
