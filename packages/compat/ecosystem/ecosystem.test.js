// Installs the packed compat under the name `sequelize`, beside libraries that expect Sequelize 6, and works through them.
// It needs the npm registry, so it is not part of `npm test`: run `npm run test:ecosystem`.
const { execFileSync } = require('node:child_process');
const { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { Sequelize } = require('@rowan-orm/core');
const { findDatabase } = require('@rowan-orm/test-harness/servers');
const { expect } = require('chai');

describe('an application of Sequelize 6 on compat', function () {
  this.timeout(600_000);
  let folder, database, admin;

  function run(command, args) {
    try {
      return execFileSync(command, args, {
        cwd: folder,
        env: { ...process.env, DATABASE_URL: database.url },
        encoding: 'utf8',
        stdio: 'pipe',
      });
    } catch (error) {
      throw new Error(`${args.join(' ')} failed:\n${error.stdout}${error.stderr}`, { cause: error });
    }
  }
  const node = (...args) => run(process.execPath, args);
  const answerOf = (...args) =>
    JSON.parse(
      node(...args)
        .trim()
        .split('\n')
        .at(-1),
    );
  const cli = (command) => node('node_modules/sequelize-cli/lib/sequelize', command, '--url', database.url);
  const select = (sql) => admin.query(sql, { type: 'SELECT' });

  before(async () => {
    database = await findDatabase('postgres');
    admin = new Sequelize(database.url, { logging: false });
    folder = mkdtempSync(join(tmpdir(), 'rowan-ecosystem-'));
    cpSync(join(__dirname, 'app'), folder, { recursive: true });
    const packed = (name) =>
      `file:${run('npm', ['pack', '--silent', '--ignore-scripts', join(__dirname, '../..', name)]).trim()}`;
    const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    Object.assign(manifest.dependencies, {
      sequelize: packed('compat'),
      '@rowan-orm/core': packed('core'),
      '@rowan-orm/postgres': packed('postgres'),
    });
    writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
    run('npm', ['install', '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund']);
  });

  beforeEach(() => admin.query('DROP SCHEMA public CASCADE; CREATE SCHEMA public'));

  after(async () => {
    await admin?.close();
    await database?.stop();
    if (folder) rmSync(folder, { recursive: true, force: true });
  });

  it('has compat as its only sequelize, by require and by import', () => {
    const check = `
      import all, { Model, Sequelize } from 'sequelize';
      import { createRequire } from 'node:module';
      const require = createRequire(process.cwd() + '/');
      const paths = ['types', 'types/hooks', 'lib/errors', 'lib/model', 'lib/data-types', 'lib/operators', 'lib/utils', 'lib/transaction'];
      paths.forEach((path) => require('sequelize/' + path));
      console.log(JSON.stringify([
        require('sequelize/package.json').name, all === Sequelize, require('sequelize') === Sequelize, Sequelize.Model === Model,
        require('sequelize/lib/errors').ValidationError === Sequelize.ValidationError, Sequelize.version.split('.')[0], Sequelize.name,
      ]));`;
    expect(answerOf('--input-type=module', '--eval', check)).to.deep.equal([
      '@rowan-orm/compat',
      true,
      true,
      true,
      true,
      '6',
      'Sequelize',
    ]);
    expect(run('npm', ['ls', '--all', '--parseable']).match(/node_modules.sequelize$/gm)).to.have.length(1);
  });

  it('migrates, seeds and undoes with sequelize-cli', async () => {
    cli('db:migrate');
    cli('db:seed:all');
    expect(cli('db:migrate:status')).to.contain('up 01-create-boats.js');
    expect(await select('SELECT rig FROM boats ORDER BY id')).to.deep.equal([
      { rig: 'ketch' },
      { rig: 'sloop' },
    ]);
    cli('db:seed:undo:all');
    expect(await select('SELECT * FROM boats')).to.deep.equal([]);
    cli('db:migrate:undo:all');
    expect(await admin.getQueryInterface().showAllTables()).to.deep.equal(['SequelizeMeta']);
  });

  it('migrates with umzug', () => {
    expect(answerOf('with-umzug.js')).to.deep.equal({
      up: { executed: ['buoys', 'colour'], columns: ['id', 'colour'] },
      down: { executed: ['buoys'], columns: ['id'] },
    });
  });

  it('generates working models with sequelize-auto', () => {
    cli('db:migrate');
    cli('db:seed:all');
    const boats = [
      { id: 1, rig: 'ketch', harbour_id: 1 },
      { id: 2, rig: 'sloop', harbour_id: 1 },
    ];
    expect(answerOf('with-auto.js')).to.deep.equal({
      found: { id: 1, town: 'Risør', boats },
      counts: true,
      rigs: ['sloop', 'ketch'],
      rig: 'sloop',
      unique: true,
    });
  });

  it("is traced by OpenTelemetry's instrumentation", () => {
    const { spans, patched } = answerOf('with-tracing.js');
    expect(spans.map(({ name }) => name.match(/INSERT|SELECT/)[0])).to.deep.equal([
      'INSERT',
      'SELECT',
      'SELECT',
    ]);
    expect(spans[1].values).to.include('tides');
    expect(spans[2].values).to.include('SELECT 1');
    expect(patched).to.equal(true);
  });

  describe('in TypeScript', () => {
    let typeErrors = '';
    before(() => {
      try {
        node(require.resolve('typescript/bin/tsc'));
      } catch (error) {
        typeErrors = error.message;
      }
    });

    it('compiles', () => expect(typeErrors, typeErrors).to.equal(''));

    it('works through sequelize-typescript', () => {
      expect(answerOf('built/with-decorators.js')).to.deep.equal({
        name: 'FRAM',
        masts: 0,
        sailors: [{ name: 'Otto', knots: ['bowline'] }],
        refused: true,
        left: [0, 1],
      });
    });

    it('works through @nestjs/sequelize', () => {
      expect(answerOf('built/with-nest.js')).to.deep.equal(['GJØA', 'MAUD']);
    });
  });
});
