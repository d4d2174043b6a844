// Empties a database and reads all that it holds, through the bare driver, so that neither library has a say in it.
const { promisify } = require('node:util');
const mariadb = require('mariadb');
const pg = require('pg');

const firstValues = (rows) => rows.map((row) => Object.values(row)[0]);

const SQLITE_TABLES =
  "(SELECT name, sql FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%') t";

const SQLITE_COLUMNS = `
  SELECT t.name, json_group_array(c.name) AS columns FROM ${SQLITE_TABLES}, pragma_table_info(t.name) c GROUP BY t.name`;

const SQLITE_SCHEMA = `
  SELECT concat_ws(' ', t.name, cid, c.name, type, "notnull", pk, dflt_value)
    FROM ${SQLITE_TABLES}, pragma_table_info(t.name) c
  UNION ALL SELECT concat_ws(' ', t.name, 'index', iif(origin = 'c', i.name, origin), iif("unique", 'unique', NULL),
      (SELECT group_concat(name) FROM pragma_index_info(i.name)))
    FROM ${SQLITE_TABLES}, pragma_index_list(t.name) i
  UNION ALL SELECT concat_ws(' ', t.name, 'key', "from", "table", "to", on_update, on_delete)
    FROM ${SQLITE_TABLES}, pragma_foreign_key_list(t.name)
  UNION ALL SELECT t.name || ' counts' FROM ${SQLITE_TABLES} WHERE instr(sql, 'AUTOINCREMENT')`;

/** `quote` tells 1 from 1.0 and from '1'. */
function sqliteRowsOf({ name, columns }) {
  const members = JSON.parse(columns).map((column) => `'${column}', quote("${column}")`);
  return `'${name}', (SELECT json_group_array(json_object(${members}) ORDER BY rowid) FROM "${name}")`;
}

/** Each instance has a database of its own in memory, so it is read through that instance's connection. */
function openSqlite() {
  return {
    open: (Library, options) => new Library({ dialect: 'sqlite', storage: ':memory:', ...options }),
    empty() {},
    close() {},
    async contents({ connectionManager }, withSchema) {
      const connection = await connectionManager.getConnection({});
      const all = promisify(connection.all.bind(connection));
      const tables = await all(SQLITE_COLUMNS);
      const [rows] = firstValues(await all(`SELECT json_object(${tables.map(sqliteRowsOf)})`));
      const schema = withSchema && firstValues(await all(SQLITE_SCHEMA)).sort();
      connectionManager.releaseConnection(connection);
      return { ...JSON.parse(rows), ...(schema && { schema }) };
    },
  };
}

const POSTGRES_SCHEMA = `
  SELECT concat_ws(' ', relname, rank() OVER (PARTITION BY relname ORDER BY attnum), attname,
      format_type(atttypid, atttypmod), attnotnull, 
      regexp_replace(pg_get_expr(adbin, adrelid), '::(text|character varying|integer|smallint|bigint|numeric|double precision)$', ''), col_description(attrelid, attnum))
    FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
    WHERE relnamespace = 'public'::regnamespace AND relkind = 'r' AND attnum > 0 AND NOT attisdropped
  UNION ALL SELECT concat_ws(' ', conrelid::regclass, conname, pg_get_constraintdef(oid))
    FROM pg_constraint WHERE connamespace = 'public'::regnamespace
  UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
  UNION ALL SELECT concat_ws(' ', enumtypid::regtype, array_agg(enumlabel ORDER BY enumsortorder)) FROM pg_enum GROUP BY enumtypid`;

async function openPostgres(url) {
  const client = new pg.Client(url);
  await client.connect();
  const all = async (sql) => firstValues((await client.query(sql)).rows);
  return {
    open: (Library, options) => new Library(url, options),
    empty: () => client.query('DROP SCHEMA public CASCADE; CREATE SCHEMA public'),
    close: () => client.end(),
    async contents(_sequelize, withSchema) {
      const tables = await all("SELECT tablename FROM pg_tables WHERE schemaname = 'public'");
      const members = tables.map(
        (table) => `'${table}', ARRAY(SELECT to_json(t) FROM "${table}" t ORDER BY t::text)`,
      );
      const [rows] = await all(`SELECT json_build_object(${members})`);
      return { ...rows, ...(withSchema && { schema: (await all(POSTGRES_SCHEMA)).sort() }) };
    },
  };
}

async function openMariadb(url) {
  const connection = await mariadb.createConnection(
    `${url}?dateStrings=true&autoJsonMap=false&multipleStatements=true`,
  );
  const name = new URL(url).pathname.slice(1);
  const linesOf = ([{ Table: table, 'Create Table': text }]) =>
    text
      .replace(/ AUTO_INCREMENT=\d+/, '')
      .split(/,?\n/)
      .map((line, at) => `${table} ${line.startsWith('  `') ? at : ''}${line}`);
  async function askOfEach(tables, statement) {
    const texts = tables.map((table) => `${statement} \`${table}\``);
    return texts.length > 0 ? (await connection.query(['DO 0', ...texts].join('; '))).slice(1) : [];
  }
  return {
    open: (Library, options) => new Library(url, options),
    empty: () => connection.query(`DROP DATABASE \`${name}\`; CREATE DATABASE \`${name}\`; USE \`${name}\``),
    close: () => connection.end(),
    async contents(_sequelize, withSchema) {
      const tables = firstValues(await connection.query('SHOW TABLES'));
      const rows = await askOfEach(tables, 'SELECT * FROM');
      const schema = withSchema && (await askOfEach(tables, 'SHOW CREATE TABLE')).flatMap(linesOf).sort();
      return {
        ...Object.fromEntries(tables.map((table, at) => [table, [...rows[at]]])),
        ...(schema && { schema }),
      };
    },
  };
}

const DATABASES = { sqlite: openSqlite, postgres: openPostgres, mariadb: openMariadb };

/** A database for each URL, or several in memory if there is none. */
function openDatabases(name, urls) {
  return Promise.all((urls.length > 0 ? urls : Array.from({ length: 12 })).map(DATABASES[name]));
}

module.exports = { DATABASES, openDatabases };
