// Installs the packed compat under the name `sequelize`, beside Sequelize's most used plugins, and uses each on SQLite.
// `plugins/answers.json` has what the same program prints on Sequelize 6.37.8.
import { expect } from 'chai';
import { Application } from '../../../scripts/packaging/application.mjs';
import { tarball } from '../../../scripts/packaging/tarballs.mjs';
import { require } from '../../../scripts/workspace.mjs';

const ANSWERS = require('../packages/compat/ecosystem/plugins/answers.json');

describe("Sequelize 6's plugins on compat", function () {
  this.timeout(600_000);
  let app;

  before(() => {
    app = new Application('packages/compat/ecosystem/plugins');
    // Some plugins depend on Sequelize itself, and the override gives them compat too.
    const manifest = JSON.parse(app.read('package.json'));
    manifest.dependencies.sequelize = `file:${tarball('compat')}`;
    app.write('package.json', JSON.stringify(manifest));
    app.install('--legacy-peer-deps', tarball('core'), tarball('sqlite'));
    app.borrowAddon('sqlite3');
  });

  it('have no other sequelize than compat', () => {
    const { packages } = JSON.parse(app.read('package-lock.json'));
    const copies = Object.entries(packages).filter(([path]) => path.endsWith('node_modules/sequelize'));
    expect(copies.map(([, { name }]) => name)).to.deep.equal(['@rowan-orm/compat']);
  });

  for (const [plugin, answer] of Object.entries(ANSWERS))
    it(`${plugin} answers as on Sequelize`, () =>
      expect(app.answerOf('use.js', plugin)).to.deep.equal(answer));
});
