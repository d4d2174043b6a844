const { expect } = require('chai');
const { onEachDatabase } = require('./support/databases');
const { migration, TestProject } = require('./support/project');

const models = (name, books) => `
  const { Sequelize, DataTypes } = require('${name}');
  const sequelize = new Sequelize(require('../config/config.json').development.url, { define: { timestamps: false } });
  const Author = sequelize.define('author', {});
  sequelize.define('book', ${books}, { indexes: [{ fields: ['title'] }] }).belongsTo(Author, { onDelete: 'CASCADE' });
  module.exports = sequelize;`;

onEachDatabase('the command under the drop-in', (bench) => {
  for (const name of ['sequelize', '@rowan-orm/sequelize']) {
    it(`generates migrations that do what they say, with it installed as ${name}`, async () => {
      const title = (length) =>
        `title: { type: DataTypes.STRING(${length}), allowNull: false, defaultValue: 'none' }`;
      const project = new TestProject(
        {
          'package.json': { dependencies: { [name]: '*' } },
          'config/config.json': { development: { url: bench.url } },
          'models/index.js': models(name, `{ ${title(40)}, pages: DataTypes.INTEGER }`),
        },
        { [name]: 'sequelize' },
      );
      await project.succeed('migrate', 'generate');
      await project.succeed('migrate');
      project.write({ 'models/index.js': models(name, `{ ${title(80)} }`) });
      await project.succeed('migrate', 'generate', '--allow-data-loss');
      await project.succeed('migrate');
      await project.succeed('check');

      // A file that was written by hand replays as on Sequelize.
      project.write({
        'migrations/99999999999999-old.js': migration(
          "await q.changeColumn('books', 'title', Sequelize.STRING);",
        ),
      });
      await project.succeed('migrate');
      expect((await bench.queryInterface.describeTable('books')).title.allowNull).to.equal(true);
    });
  }
});
