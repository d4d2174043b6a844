// Takes Chinook through the rowan command: pull, check, migrate generate and diagram.
import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { require, root } from '../workspace.mjs';
import { ROWAN, run } from './programs.mjs';

const { Sequelize } = require('@rowan-orm/core');
const { SchemaEngine, summarizeChange } = require('@rowan-orm/core/schema');

const DIFFERS = 3;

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

/** Pulls models from the loaded database, and builds its schema again in the empty one. It ends by dropping a column. */
export async function checkCommand(folder, original, copy) {
  application(folder);
  const rowan = (args, expected) => run(folder, ROWAN, args, expected);
  const [first, second] = [original, copy].map((url) => new Sequelize(url, { logging: false }));
  const tablesOf = async (sequelize) =>
    (await SchemaEngine.open(sequelize)).readDatabase({ skip: ['SequelizeMeta', 'SequelizeMetaChecksums'] });
  try {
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
  }
}
