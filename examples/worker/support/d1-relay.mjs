// A worker that makes the calls of `remote-d1.js` on its real binding.

const OBJECTS = `SELECT type, name FROM sqlite_master
  WHERE type IN ('trigger', 'view', 'table') AND name NOT GLOB '_cf_*' AND name NOT GLOB 'sqlite_*'
  ORDER BY type = 'table', sql NOT LIKE 'CREATE VIRTUAL%', rowid DESC`;

/** JSON has no bytes. */
const decode = (value) => (value?.type === 'Buffer' ? Uint8Array.from(value.data) : value);

const prepare = (database, { sql, values }) => database.prepare(sql).bind(...values.map(decode));

const CALLS = {
  raw: (database, statement, options) => prepare(database, statement).raw(options),
  batch: async (database, statements) =>
    (await database.batch(statements.map((each) => prepare(database, each)))).map(({ results }) => ({
      results,
    })),
  async empty(database) {
    const objects = await database.prepare(OBJECTS).raw();
    const drops = objects.map(([type, name]) => `DROP ${type} IF EXISTS "${name.replaceAll('"', '""')}"`);
    const all = ['PRAGMA defer_foreign_keys = ON', ...drops, 'PRAGMA defer_foreign_keys = OFF'];
    if (drops.length > 0) await database.batch(all.map((sql) => database.prepare(sql)));
  },
};

export default {
  async fetch(request, env) {
    const [database, call, ...args] = await request.json();
    try {
      return Response.json({ answer: await CALLS[call](env[database], ...args) });
    } catch ({ message }) {
      return Response.json({ error: message });
    }
  },
};
