// Installs each packed stand-in under the name `sequelize`, beside Sequelize's most used plugins, and uses each on SQLite.
// `plugins/answers.json` has what the same program prints on Sequelize 6.37.8.
import { expect } from 'chai';
import { Application } from '../../../scripts/packaging/application.mjs';
import { tarball } from '../../../scripts/packaging/tarballs.mjs';
import { require } from '../../../scripts/workspace.mjs';

const ANSWERS = require('../packages/compat/ecosystem/plugins/answers.json');

for (const standIn of ['sequelize', 'compat'])
  describe(`Sequelize 6's plugins on @rowan-orm/${standIn}`, function () {
    this.timeout(600_000);
    let app;

    before(() => {
      app = new Application('packages/compat/ecosystem/plugins');
      // Some plugins depend on Sequelize itself, and the override gives them Rowan too.
      const manifest = JSON.parse(app.read('package.json'));
      manifest.dependencies.sequelize = `file:${tarball(standIn)}`;
      app.write('package.json', JSON.stringify(manifest));
      app.install(
        '--legacy-peer-deps',
        ...['core', 'sqlite', 'compat'].filter((name) => name !== standIn).map(tarball),
      );
      app.borrowAddon('sqlite3');
    });

    it('have no other sequelize than it', () => {
      const { packages } = JSON.parse(app.read('package-lock.json'));
      const copies = Object.entries(packages).filter(([path]) => path.endsWith('node_modules/sequelize'));
      expect(copies.map(([, { name }]) => name)).to.deep.equal([`@rowan-orm/${standIn}`]);
    });

    for (const [plugin, answer] of Object.entries(ANSWERS))
      it(`${plugin} answers as on Sequelize`, () =>
        expect(app.answerOf('use.js', plugin)).to.deep.equal(answer));
  });
