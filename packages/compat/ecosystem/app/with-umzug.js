const { DataTypes, Sequelize } = require('sequelize');
const { SequelizeStorage, Umzug } = require('umzug');

async function main() {
  const sequelize = new Sequelize(process.env.DATABASE_URL, { logging: false });
  const context = sequelize.getQueryInterface();
  const migrations = [
    {
      name: 'buoys',
      up: () => context.createTable('buoys', { id: DataTypes.INTEGER }),
      down: () => context.dropTable('buoys'),
    },
    {
      name: 'colour',
      up: () => context.addColumn('buoys', 'colour', DataTypes.STRING),
      down: () => context.removeColumn('buoys', 'colour'),
    },
  ];
  const umzug = new Umzug({
    migrations,
    context,
    storage: new SequelizeStorage({ sequelize }),
    logger: undefined,
  });
  const state = async () => ({
    executed: (await umzug.executed()).map(({ name }) => name),
    columns: Object.keys(await context.describeTable('buoys')),
  });
  await umzug.up();
  const up = await state();
  await umzug.down();
  console.log(JSON.stringify({ up, down: await state() }));
  await sequelize.close();
}

main();
