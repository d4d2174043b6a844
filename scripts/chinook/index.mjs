// Checks Rowan on the Chinook sample database: node scripts/chinook/index.mjs <folder of its scripts> [database…]
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { require } from '../workspace.mjs';
import { checkCommand } from './command.mjs';
import { ROWAN, run } from './programs.mjs';
import { checkQueries } from './queries.mjs';

const { Sequelize } = require('@rowan-orm/core');
const { findDatabase, temporaryFolder } = require('@rowan-orm/test-harness/servers');

const asWritten = (name) => name;
const snakeCase = (name) => name.replace(/\B[A-Z]/g, '_$&').toLowerCase();

/** Each script, and how it spells a name such as `AlbumId`. */
const EDITIONS = {
  sqlite: { file: 'Chinook_Sqlite.sql', spell: asWritten },
  postgres: { file: 'Chinook_PostgreSql.sql', spell: snakeCase },
  mariadb: { file: 'Chinook_MySql.sql', spell: asWritten },
};

const [scripts, ...chosen] = process.argv.slice(2);
const names = chosen.length > 0 ? chosen : Object.keys(EDITIONS);
if (!scripts || !names.every((name) => EDITIONS[name] && existsSync(join(scripts, EDITIONS[name].file)))) {
  const files = Object.values(EDITIONS).map(({ file }) => file);
  console.error(`Give the folder that holds ${files.join(', ')}.`);
  console.error(`Any of ${Object.keys(EDITIONS).join(', ')} may follow.`);
  process.exit(2);
}

/** Without those that make and choose a database of the script's own. */
function statementsOf(file) {
  return readFileSync(file, 'utf8')
    .replace(/^\uFEFF?\/\*[^]*?\*\/|^\/\*[^]*?\*\//gm, '')
    .split(/;\s*$/m)
    .map((sql) => sql.trim())
    .filter((sql) => sql && !/^((DROP|CREATE) DATABASE|USE |\\c )/.test(sql));
}

async function loadAndQuery(url, { file, spell }) {
  const sequelize = new Sequelize(url, { logging: false });
  try {
    for (const sql of statementsOf(join(scripts, file))) await sequelize.query(sql);
    return await checkQueries(sequelize, spell);
  } finally {
    await sequelize.close();
  }
}

const scratch = temporaryFolder('chinook');
for (const name of names) {
  const started = Date.now();
  const server = name === 'sqlite' ? undefined : await findDatabase(name);
  const urls = ['rowan_chinook', 'rowan_chinook_copy'].map((database) =>
    server
      ? Object.assign(new URL(server.url), { pathname: database }).href
      : `sqlite:${join(scratch.path, database)}`,
  );
  const forBoth = (action) => urls.forEach((url) => run(scratch.path, ROWAN, ['db', action, '--url', url]));
  try {
    forBoth('create');
    try {
      const { queries, rows } = await loadAndQuery(urls[0], EDITIONS[name]);
      console.log(`${name}: ${queries} queries gave the ${rows} rows of hand-written SQL`);
      await checkCommand(join(scratch.path, name), ...urls);
      console.log(
        `${name}: pulled, checked and built again. ${Math.round((Date.now() - started) / 1000)} s in all`,
      );
    } finally {
      forBoth('drop');
    }
  } finally {
    await server?.stop();
  }
}
