// Empties a database and reads all that it holds, through the bare driver, so that neither library has a say in it.
const { promisify } = require('node:util');
const mariadb = require('mariadb');
const pg = require('pg');

const firstValues = (rows) => rows.map((row) => Object.values(row)[0]);

async function mapToObject(names, read) {
  const entries = [];
  for (const name of names) entries.push([name, await read(name)]);
  return Object.fromEntries(entries);
}

async function sqliteSchema(all, table) {
  const indexes = await all(
    `SELECT iif(origin = 'c', list.name, origin) || ' ' || iif("unique", 'unique ', '') ||
       (SELECT group_concat(name) FROM pragma_index_info(list.name)) FROM pragma_index_list('${table}') list`,
  );
  const columns = await all(`SELECT * FROM pragma_table_info('${table}')`);
  const keys = await all(
    `SELECT "table", "from", "to", on_update, on_delete FROM pragma_foreign_key_list('${table}')`,
  );
  const [{ sql }] = await all(`SELECT sql FROM sqlite_master WHERE name = '${table}'`);
  const lines = (rows) => rows.map((row) => Object.values(row).join(' '));
  return {
    columns: lines(columns),
    indexes: lines(indexes).sort(),
    keys: lines(keys).sort(),
    counts: sql.includes('AUTOINCREMENT'),
  };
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
      const tables = firstValues(
        await all("SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"),
      );
      const contents = await mapToObject(tables, async (table) => ({
        rows: await all(`SELECT * FROM "${table}" ORDER BY 1, 2`).catch(() =>
          all(`SELECT * FROM "${table}"`),
        ),
        ...(withSchema && (await sqliteSchema(all, table))),
      }));
      connectionManager.releaseConnection(connection);
      return contents;
    },
  };
}

const POSTGRES_SCHEMA = `
  SELECT concat_ws(' ', relname, rank() OVER (PARTITION BY relname ORDER BY attnum), attname,
      format_type(atttypid, atttypmod), attnotnull, pg_get_expr(adbin, adrelid), col_description(attrelid, attnum))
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
      const rows = await mapToObject(tables, (table) =>
        all(`SELECT to_json(t) FROM "${table}" t ORDER BY t::text`),
      );
      return { ...rows, ...(withSchema && { schema: (await all(POSTGRES_SCHEMA)).sort() }) };
    },
  };
}

async function openMariadb(url) {
  const connection = await mariadb.createConnection(
    `${url}?dateStrings=true&autoJsonMap=false&multipleStatements=true`,
  );
  const name = new URL(url).pathname.slice(1);
  async function definitionOf(table) {
    const [{ 'Create Table': text }] = await connection.query(`SHOW CREATE TABLE \`${table}\``);
    return text
      .replace(/ AUTO_INCREMENT=\d+/, '')
      .replace(/,$/gm, '')
      .split('\n')
      .sort();
  }
  return {
    open: (Library, options) => new Library(url, options),
    empty: () => connection.query(`DROP DATABASE \`${name}\`; CREATE DATABASE \`${name}\`; USE \`${name}\``),
    close: () => connection.end(),
    async contents(_sequelize, withSchema) {
      return mapToObject(firstValues(await connection.query('SHOW TABLES')), async (table) => ({
        rows: [...(await connection.query(`SELECT * FROM \`${table}\``))],
        ...(withSchema && { definition: await definitionOf(table) }),
      }));
    },
  };
}

module.exports = { DATABASES: { sqlite: openSqlite, postgres: openPostgres, mariadb: openMariadb } };
