import type { Sequelize } from '@rowan-orm/core';
import { UsageError } from '../errors';
import { sqliteFacts } from './sqlite-catalog';

// A schema is read here in the database's own words, and not through Rowan's descriptions. A comparison must
// also see whatever those leave out.

/** The definition of each part of a schema, by a name such as `column books.title`. */
export type Facts = Map<string, string>;

export type Select = (sql: string) => Promise<Record<string, string>[]>;

const own = (catalog: string, oid: string): string =>
  `n.nspname !~ '^pg_' AND n.nspname <> 'information_schema' AND NOT EXISTS (SELECT 1 FROM pg_depend WHERE classid = '${catalog}'::regclass AND objid = ${oid} AND deptype = 'e')`;

const comment = (source: string): string => `'COMMENT ' || quote_literal(${source})`;

const POSTGRES = `
  WITH rel AS (SELECT c.oid AS id, c.oid::regclass::text AS label, c.* FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE ${own('pg_class', 'c.oid')}),
  col AS (SELECT label, a.* FROM rel JOIN pg_attribute a ON attrelid = id WHERE relkind IN ('r', 'p', 'f', 'c') AND attnum > 0 AND NOT attisdropped)
  SELECT 'table ' || label AS name, concat_ws(' ', 'TABLE', CASE relpersistence WHEN 'u' THEN 'UNLOGGED' END, 'PARTITION BY ' || pg_get_partkeydef(id),
      pg_get_expr(relpartbound, id), (SELECT 'OF ' || string_agg(inhparent::regclass::text, ', ' ORDER BY inhseqno) FROM pg_inherits WHERE inhrelid = id),
      reloptions, CASE WHEN relrowsecurity THEN 'ROW LEVEL SECURITY' END, 'GRANTS ' || relacl::text, ${comment("obj_description(id, 'pg_class')")}) AS definition
    FROM rel WHERE relkind IN ('r', 'p', 'f')
  UNION ALL SELECT 'order of the columns of ' || label, string_agg(attname, ', ' ORDER BY attnum) FROM col GROUP BY label
  UNION ALL SELECT 'column ' || label || '.' || attname, concat_ws(' ', format_type(atttypid, atttypmod),
      (SELECT 'COLLATE ' || collname FROM pg_collation WHERE oid = attcollation AND collname <> 'default'), CASE WHEN attnotnull THEN 'NOT NULL' END,
      CASE attgenerated WHEN '' THEN 'DEFAULT ' ELSE 'GENERATED AS ' END || pg_get_expr(adbin, adrelid),
      CASE attidentity WHEN 'a' THEN 'ALWAYS AS IDENTITY' WHEN 'd' THEN 'BY DEFAULT AS IDENTITY' END, ${comment('col_description(attrelid, attnum)')})
    FROM col LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
  UNION ALL SELECT 'constraint ' || label || '.' || conname, pg_get_constraintdef(k.oid) FROM rel JOIN pg_constraint k ON conrelid = id WHERE contype <> 'n'
  UNION ALL SELECT 'index ' || label, concat_ws(' ', pg_get_indexdef(id), CASE WHEN NOT indisvalid THEN 'INVALID' END) FROM rel JOIN pg_index ON indexrelid = id
    WHERE NOT EXISTS (SELECT 1 FROM pg_constraint WHERE conindid = id AND contype <> 'f')
  UNION ALL SELECT 'view ' || label, concat_ws(' ', CASE relkind WHEN 'm' THEN 'MATERIALIZED' END, reloptions, pg_get_viewdef(id)) FROM rel WHERE relkind IN ('v', 'm')
  UNION ALL SELECT 'sequence ' || label, concat_ws(' ', format_type(seqtypid, NULL), 'START', seqstart, 'INCREMENT', seqincrement, 'MIN', seqmin, 'MAX', seqmax,
      CASE WHEN seqcycle THEN 'CYCLE' END, (SELECT 'OWNED BY ' || col.label || '.' || attname FROM pg_depend JOIN col ON (attrelid, attnum) = (refobjid, refobjsubid)
        WHERE classid = 'pg_class'::regclass AND objid = id AND deptype IN ('a', 'i')))
    FROM rel JOIN pg_sequence ON seqrelid = id
  UNION ALL SELECT 'trigger ' || label || '.' || tgname, concat_ws(' ', pg_get_triggerdef(t.oid), CASE tgenabled WHEN 'D' THEN 'DISABLED' END)
    FROM rel JOIN pg_trigger t ON tgrelid = id WHERE NOT tgisinternal
  UNION ALL SELECT 'rule ' || label || '.' || rulename, pg_get_ruledef(r.oid) FROM rel JOIN pg_rewrite r ON ev_class = id WHERE rulename <> '_RETURN'
  UNION ALL SELECT 'policy ' || tablename || '.' || policyname, concat_ws(' ', schemaname, permissive, cmd, roles, qual, with_check) FROM pg_policies
  UNION ALL SELECT 'type ' || t.oid::regtype, CASE typtype
      WHEN 'e' THEN (SELECT concat('ENUM (', string_agg(quote_literal(enumlabel), ', ' ORDER BY enumsortorder), ')') FROM pg_enum WHERE enumtypid = t.oid)
      WHEN 'r' THEN (SELECT 'RANGE OF ' || rngsubtype::regtype FROM pg_range WHERE rngtypid = t.oid)
      ELSE concat_ws(' ', 'DOMAIN', format_type(typbasetype, typtypmod), CASE WHEN typnotnull THEN 'NOT NULL' END, typdefault,
        (SELECT string_agg(pg_get_constraintdef(oid), ' ' ORDER BY conname) FROM pg_constraint WHERE contypid = t.oid)) END
    FROM pg_type t JOIN pg_namespace n ON n.oid = typnamespace WHERE typtype IN ('e', 'd', 'r') AND ${own('pg_type', 't.oid')}
  UNION ALL SELECT 'function ' || p.oid::regprocedure, CASE prokind WHEN 'a' THEN 'AGGREGATE' ELSE pg_get_functiondef(p.oid) END
    FROM pg_proc p JOIN pg_namespace n ON n.oid = pronamespace WHERE ${own('pg_proc', 'p.oid')}
  UNION ALL SELECT 'schema ' || nspname, 'SCHEMA' FROM pg_namespace n WHERE ${own('pg_namespace', 'n.oid')}
  UNION ALL SELECT 'extension ' || extname, extversion FROM pg_extension`;

/** The cast on a constant default is that of the type which the column had when the default was set. */
const DEFAULT_CAST = /( DEFAULT (?:'(?:[^']|'')*'|NULL))::(?:[\w .]|"[^"]*"|\[\])+?(?= COMMENT |$)/;

async function postgresFacts(select: Select): Promise<[string, string][]> {
  return (await select(POSTGRES)).map(({ name, definition }) => {
    if (name.startsWith('column '))
      return [
        name,
        definition
          .replace(DEFAULT_CAST, '$1')
          .replace(/ DEFAULT '(-?[\d.]+)'(?= COMMENT |$)/, ' DEFAULT $1')
          .replace(/ DEFAULT NULL(?= COMMENT |$)/, ''),
      ];
    // The two libraries lay out the body of `createFunction` differently.
    return [
      name,
      name.startsWith('function ')
        ? definition.replace(/\s+/g, ' ').replace(/ ?(\$function\$) ?/g, '$1')
        : definition,
    ];
  });
}

const MYSQL_OBJECTS = [
  "SELECT CONCAT('view ', TABLE_NAME) AS name, REPLACE(VIEW_DEFINITION, CONCAT('`', DATABASE(), '`.'), '') AS definition FROM information_schema.VIEWS WHERE TABLE_SCHEMA = DATABASE()",
  "SELECT CONCAT('trigger ', TRIGGER_NAME) AS name, CONCAT_WS(' ', ACTION_TIMING, EVENT_MANIPULATION, 'ON', EVENT_OBJECT_TABLE, ACTION_STATEMENT) AS definition FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = DATABASE()",
  "SELECT CONCAT(LOWER(ROUTINE_TYPE), ' ', ROUTINE_NAME) AS name, CONCAT_WS(' ', DTD_IDENTIFIER, ROUTINE_DEFINITION) AS definition FROM information_schema.ROUTINES WHERE ROUTINE_SCHEMA = DATABASE()",
  "SELECT CONCAT('event ', EVENT_NAME) AS name, CONCAT_WS(' ', INTERVAL_VALUE, INTERVAL_FIELD, EVENT_DEFINITION) AS definition FROM information_schema.EVENTS WHERE EVENT_SCHEMA = DATABASE()",
];

/** `SHOW CREATE TABLE` gives a line to each column, index and constraint. */
function mysqlTableFacts(table: string, sql: string): [string, string][] {
  const lines = sql.split('\n').slice(1);
  const end = lines.findIndex((line) => line.startsWith(')'));
  const parts = lines.slice(0, end).map((line) => {
    const [, words = line.trim(), name, rest = ''] =
      /^\s*([A-Z ]*)[`"]((?:[^`"]|``)*)[`"] (.*?),?$/.exec(line) ?? [];
    const kind = words === '' ? 'column' : words.startsWith('CONSTRAINT') ? 'constraint' : 'index';
    return name === undefined
      ? { kind: 'key', name: words.replace(/ ?\(.*/, ''), definition: words.replace(/,$/, '') }
      : { kind, name, definition: kind === 'index' ? words + rest : rest };
  });
  const columns = parts.filter(({ kind }) => kind === 'column').map(({ name }) => name);
  return [
    [
      `table ${table}`,
      lines
        .slice(end)
        .join(' ')
        .replace(/^\) | AUTO_INCREMENT=\d+/g, ''),
    ],
    [`order of the columns of ${table}`, columns.join(', ')],
    ...parts.map(({ kind, name, definition }): [string, string] => [`${kind} ${table}.${name}`, definition]),
  ];
}

async function mysqlFacts(select: Select): Promise<[string, string][]> {
  const facts: [string, string][] = [];
  const tables =
    "SELECT TABLE_NAME AS name FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE() AND TABLE_TYPE <> 'VIEW'";
  for (const { name } of await select(tables)) {
    const [row] = await select(`SHOW CREATE TABLE \`${name.replaceAll('`', '``')}\``);
    facts.push(...mysqlTableFacts(name, row['Create Table']));
  }
  for (const sql of MYSQL_OBJECTS)
    for (const { name, definition } of await select(sql)) facts.push([name, definition]);
  return facts;
}

const READERS: Readonly<Record<string, ((select: Select) => Promise<[string, string][]>) | undefined>> = {
  sqlite: sqliteFacts,
  postgres: postgresFacts,
  mysql: mysqlFacts,
  mariadb: mysqlFacts,
};

/** Gives the means to read a database of this dialect. */
export function catalogReader(dialect: string): (sequelize: Sequelize) => Promise<Facts> {
  const read = READERS[dialect];
  if (!read)
    throw new UsageError(
      `compare-migrations cannot read a schema of ${dialect}. It reads those of ${Object.keys(READERS).join(', ')}.`,
    );
  return async (sequelize) => {
    const select: Select = (sql) =>
      sequelize.query(sql, { type: 'SELECT', logging: false }) as ReturnType<Select>;
    const facts: Facts = new Map();
    // Parts that have no name of their own, such as two checks, are listed together.
    for (const [name, definition] of (await read(select)).sort())
      facts.set(name, facts.has(name) ? `${facts.get(name)}; ${definition}` : definition);
    return facts;
  };
}
