import { Sequelize } from '@rowan-orm/core';
import { findDatabase } from '@rowan-orm/test-harness/servers';
import { expect } from 'chai';
import { require } from '../../workspace.mjs';
import { Application } from '../application.mjs';
import { tarball } from '../tarballs.mjs';
import { JEST, VITEST } from '../tools.mjs';

/** Each runs its file, and gives the number of tests that passed. A failure throws. */
const RUNNERS = {
  Mocha: (app) =>
    JSON.parse(
      app.node(
        require.resolve('mocha/bin/mocha.js'),
        '--timeout=60000',
        '--reporter=json',
        'in-mocha.test.js',
      ),
    ).stats.passes,
  Jest: (app) =>
    app.answerOf('node_modules/jest/bin/jest.js', '--json', '--no-cache', '--testTimeout=60000', 'in-jest')
      .numPassedTests,
  Vitest: (app) =>
    app.answerOf(
      'node_modules/vitest/vitest.mjs',
      'run',
      '--reporter=json',
      '--testTimeout=60000',
      '--hookTimeout=60000',
      'in-vitest',
    ).numPassedTests,
  'node:test': (app) =>
    Number(/^# pass (\d+)/m.exec(app.node('--test', '--test-reporter=tap', 'in-node.test.js'))[1]),
};

describe('test transactions, begun in beforeEach and reached over HTTP', () => {
  let app, database, admin;
  before(async () => {
    database = await findDatabase('postgres');
    admin = new Sequelize(database.url, { logging: false });
    app = new Application('scripts/packaging/runners');
    app.env.DATABASE_URL = database.url;
    app.install(tarball('core'), tarball('postgres'), JEST, VITEST);
  });
  after(async () => {
    await admin?.close();
    await database?.stop();
  });

  for (const [name, run] of Object.entries(RUNNERS)) {
    it(`leave no row under ${name}`, async () => {
      expect(run(app)).to.equal(3);
      expect(await admin.query('SELECT * FROM members', { type: 'SELECT' })).to.deep.equal([]);
    });
  }
});
