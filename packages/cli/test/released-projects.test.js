// Each folder named `format-N` in `fixtures` is a project that a release made. Its files are never edited.
const fs = require('node:fs');
const { join } = require('node:path');
const { expect } = require('chai');
const { onEachDatabase } = require('./support/databases');

const FIXTURES = join(__dirname, 'fixtures');
const formats = fs.readdirSync(FIXTURES).filter((name) => /^format-\d+$/.test(name));

const ids = ({ rows }) => rows.map(({ id }) => id);

function copyProject({ project, sequelize }, format) {
  fs.cpSync(join(FIXTURES, format, 'models'), project.path('models'), { recursive: true });
  fs.cpSync(join(FIXTURES, format, sequelize.getDialect()), project.folder, { recursive: true });
}

/** The database is stored as its own file, or as a server's dump. */
async function restoreDatabase(bench) {
  const { project, sequelize } = bench;
  if (project.has('database.sqlite')) {
    await sequelize.close();
    fs.copyFileSync(project.path('database.sqlite'), sequelize.options.storage);
    bench.sequelize = new sequelize.Sequelize(bench.url, { logging: false });
    bench.queryInterface = bench.sequelize.getQueryInterface();
    return;
  }
  if (bench.capabilities.enumTypes) await bench.queryInterface.dropAllEnums();
  const statements = project.read('database.sql').split(';\n').filter(Boolean);
  for (const statement of statements) await sequelize.query(statement);
}

for (const format of formats) {
  onEachDatabase(`a project stored in ${format}`, (bench) => {
    const models = () => require(bench.project.path('models'))(bench.sequelize);

    beforeEach(async () => {
      copyProject(bench, format);
      await restoreDatabase(bench);
    });

    it('gives every value as it was written', async () => {
      const { Grower, Harvest } = models();
      const harvest = await Harvest.findByPk(3);
      expect(harvest.get({ plain: true })).to.deep.include({
        fruit: 'pear',
        pickedAt: new Date('2024-09-04T08:30:00.123Z'),
        soldOn: '2024-10-03',
        weight: 1.1,
        serial: '9007199254740993',
        organic: false,
        notes: { row: 3 },
        seal: Buffer.from([252, 0]),
      });
      expect(Number(harvest.price)).to.equal(0.25);
      expect((await Grower.findByPk(harvest.growerId)).name).to.equal("O'Neill");
      expect([await Harvest.count(), await Harvest.count({ paranoid: false })]).to.deep.equal([5, 6]);
    });

    it('takes new rows after the old', async () => {
      const { Harvest } = models();
      expect((await Harvest.create({ pickedAt: new Date() })).id).to.equal(7);
    });

    it('has its migration applied, and agrees with its models', async () => {
      await bench.project.succeed('migrate', 'status', '--exit-code');
      await bench.project.succeed('check');
      expect(await bench.history()).to.deep.equal(bench.project.list('migrations'));
    });

    it('undoes its migration, and builds the same schema again', async () => {
      await bench.project.succeed('migrate', 'undo');
      expect(await bench.queryInterface.tableExists('harvests')).to.equal(false);
      await bench.project.succeed('migrate');
      await bench.project.succeed('check');
    });

    it('loads its pulled models, which agree with the database', async () => {
      await bench.project.succeed('check', '--models', 'pulled');
      const { Grower, associations } = require(bench.project.path('pulled')).defineModels(bench.sequelize);
      const grower = await Grower.findOne({
        where: { name: 'Åsa' },
        include: [associations.Grower.harvests],
      });
      expect(grower.harvests.map(({ id }) => id)).to.have.members([2, 4, 6]);
    });

    it('goes on from its page cursors, in both directions', async () => {
      const { Harvest } = models();
      const cursors = JSON.parse(bench.project.read('cursors.json'));
      expect(cursors).not.to.be.empty;
      for (const { order, after, following, before, preceding } of cursors) {
        expect(ids(await Harvest.paginate({ order, limit: 2, after })), `${order}`).to.deep.equal(following);
        expect(ids(await Harvest.paginate({ order, limit: 2, before })), `${order}`).to.deep.equal(preceding);
      }
    });
  });
}
