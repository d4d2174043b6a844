// Takes the Chinook sample database through the rowan command: node scripts/chinook.mjs <folder of its scripts> [database…]
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { require, root } from './workspace.mjs';

const SCRIPTS = {
  sqlite: 'Chinook_Sqlite.sql',
  postgres: 'Chinook_PostgreSql.sql',
  mariadb: 'Chinook_MySql.sql',
};
const DIFFERS = 3;

const [scripts, ...chosen] = process.argv.slice(2);
const names = chosen.length > 0 ? chosen : Object.keys(SCRIPTS);
if (!scripts || !names.every((name) => SCRIPTS[name] && existsSync(join(scripts, SCRIPTS[name])))) {
  console.error(`Give the folder that holds ${Object.values(SCRIPTS).join(', ')}.`);
  console.error(`Any of ${Object.keys(SCRIPTS).join(', ')} may follow.`);
  process.exit(2);
}

const { Sequelize } = require('@rowan-orm/core');
const { SchemaEngine, summarizeChange } = require('@rowan-orm/core/schema');
const { findDatabase, temporaryFolder } = require('@rowan-orm/test-harness/servers');

/** Without those that make and choose a database of the script's own. */
function statementsOf(file) {
  return readFileSync(file, 'utf8')
    .replace(/^\uFEFF?\/\*[^]*?\*\/|^\/\*[^]*?\*\//gm, '')
    .split(/;\s*$/m)
    .map((sql) => sql.trim())
    .filter((sql) => sql && !/^((DROP|CREATE) DATABASE|USE |\\c )/.test(sql));
}

function run(cwd, program, args, expected = 0) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [program, ...args], {
    cwd,
    encoding: 'utf8',
  });
  assert.equal(status, expected, `${args.slice(0, 2).join(' ')} exited with ${status}:\n${stdout}${stderr}`);
  return stdout;
}

/** An application in strict TypeScript, with this repository's packages. */
function application(folder) {
  mkdirSync(folder);
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'));
  const compilerOptions = {
    strict: true,
    module: 'nodenext',
    noEmit: true,
    declaration: true,
    skipLibCheck: true,
    types: ['node'],
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  return folder;
}

async function checkModels(folder, sequelize) {
  const jiti = require('jiti').createJiti(join(folder, 'index.js'));
  const { Track, Playlist, Employee } = (await jiti.import('./models/index.ts')).defineModels(sequelize);
  assert.equal(await Track.count(), 3503);
  const track = await Track.findByPk(1, { include: { association: 'album', include: 'artist' } });
  assert.equal(track.album.artist.get('Name') ?? track.album.artist.get('name'), 'AC/DC');
  assert.equal(await (await Playlist.findByPk(1)).countTracks(), 3290);
  assert.equal((await Employee.findByPk(1, { include: 'employees' })).employees.length, 2);
}

async function roundTrip(name, folder, original, copy) {
  const rowan = (args, expected) => run(folder, join(root, 'packages/cli/bin/rowan.js'), args, expected);
  const [first, second] = [original, copy].map((url) => new Sequelize(url, { logging: false }));
  const tablesOf = async (sequelize) =>
    (await SchemaEngine.open(sequelize)).readDatabase({ skip: ['SequelizeMeta'] });
  try {
    for (const url of [original, copy]) rowan(['db', 'create', '--url', url]);
    for (const sql of statementsOf(join(scripts, SCRIPTS[name]))) await first.query(sql);

    rowan(['pull', '--url', original, '--out', 'models']);
    rowan(['check', '--url', original, '--models', 'models']);
    await checkModels(folder, first);

    rowan(['migrate', 'generate', 'chinook', '--url', copy]);
    rowan(['migrate', '--url', copy]);
    run(folder, require.resolve('typescript/bin/tsc'), []);
    const [built, wanted] = [await tablesOf(second), await tablesOf(first)];
    const changes = await (await SchemaEngine.open(second)).diff(built, wanted, { exact: true });
    assert.deepEqual(changes.map(summarizeChange), []);
    assert.equal(built.length, 11);
    rowan(['migrate', 'undo', '--url', copy]);
    assert.deepEqual(await tablesOf(second), []);

    const track = wanted.find((table) => /^track$/i.test(table.name.name));
    const [table, column] = [track.name.name, track.columns.find((each) => /composer/i.test(each.name)).name];
    await first.getQueryInterface().removeColumn(table, column);
    const report = rowan(['check', '--url', original, '--models', 'models'], DIFFERS);
    assert.match(report, new RegExp(`1 difference:\\s+- column ${table}\\.${column} is in the models`));

    rowan(['diagram', '--out', 'chinook.svg']);
    assert.equal(readFileSync(join(folder, 'chinook.svg'), 'utf8').match(/class="key"/g).length, 11);
  } finally {
    await Promise.all([first.close(), second.close()]);
    for (const url of [original, copy]) rowan(['db', 'drop', '--url', url]);
  }
}

const scratch = temporaryFolder('chinook');
for (const name of names) {
  const started = Date.now();
  const folder = application(join(scratch.path, name));
  const server = name === 'sqlite' ? undefined : await findDatabase(name);
  const urls = ['rowan_chinook', 'rowan_chinook_copy'].map((database) =>
    server
      ? Object.assign(new URL(server.url), { pathname: database }).href
      : `sqlite:${join(folder, database)}`,
  );
  try {
    await roundTrip(name, folder, ...urls);
    console.log(`${name}: pulled, checked and built again in ${Math.round((Date.now() - started) / 1000)} s`);
  } finally {
    await server?.stop();
  }
}
