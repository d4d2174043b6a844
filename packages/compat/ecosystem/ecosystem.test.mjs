// Installs the packed drop-in under the name `sequelize`, beside libraries that expect Sequelize 6, and works through them.
// It needs the npm registry, so it is not part of `npm test`: run `npm run test:ecosystem`.
import { Sequelize } from '@rowan-orm/core';
import { findDatabase } from '@rowan-orm/test-harness/servers';
import { expect } from 'chai';
import { Application } from '../../../scripts/packaging/application.mjs';
import { tarball } from '../../../scripts/packaging/tarballs.mjs';
import { require } from '../../../scripts/workspace.mjs';

describe('an application of Sequelize 6 on the drop-in', function () {
  this.timeout(600_000);
  let app, database, admin;

  const cli = (command) =>
    app.node('node_modules/sequelize-cli/lib/sequelize', command, '--url', database.url);
  const select = (sql) => admin.query(sql, { type: 'SELECT' });

  before(async () => {
    database = await findDatabase('postgres');
    admin = new Sequelize(database.url, { logging: false });
    app = new Application('packages/compat/ecosystem/app');
    app.env.DATABASE_URL = database.url;
    app.install(
      `sequelize@file:${tarball('sequelize')}`,
      tarball('compat'),
      tarball('core'),
      tarball('postgres'),
    );
  });

  beforeEach(() => admin.query('DROP SCHEMA public CASCADE; CREATE SCHEMA public'));

  after(async () => {
    await admin?.close();
    await database?.stop();
  });

  it('has the drop-in as its only sequelize, by require and by import', () => {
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
    expect(app.answerOf('--input-type=module', '--eval', check)).to.deep.equal([
      '@rowan-orm/sequelize',
      true,
      true,
      true,
      true,
      '6',
      'Sequelize',
    ]);
    expect(app.installed().filter((name) => name === 'sequelize')).to.have.length(1);
  });

  it('can import every name that Sequelize 6 can', async () => {
    const list = "console.log(JSON.stringify(Object.keys(await import('sequelize'))))";
    const names = Object.keys(await import('sequelize'));
    expect(app.answerOf('--input-type=module', '--eval', list)).to.include.members(names);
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
    expect(app.answerOf('with-umzug.js')).to.deep.equal({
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
    expect(app.answerOf('with-auto.js')).to.deep.equal({
      found: { id: 1, town: 'Risør', boats },
      counts: true,
      rigs: ['sloop', 'ketch'],
      rig: 'sloop',
      unique: true,
    });
  });

  it("is traced by OpenTelemetry's instrumentation", () => {
    const { spans, patched } = app.answerOf('with-tracing.js');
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
        app.node(require.resolve('typescript/bin/tsc'));
      } catch (error) {
        typeErrors = error.message;
      }
    });

    it('compiles', () => expect(typeErrors, typeErrors).to.equal(''));

    it('works through sequelize-typescript', () => {
      expect(app.answerOf('built/with-decorators.js')).to.deep.equal({
        name: 'FRAM',
        masts: 0,
        sailors: [{ name: 'Otto', knots: ['bowline'] }],
        refused: true,
        left: [0, 1],
      });
    });

    it('works through @nestjs/sequelize', () => {
      expect(app.answerOf('built/with-nest.js')).to.deep.equal(['GJØA', 'MAUD']);
    });
  });
});
