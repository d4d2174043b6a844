const { resolve } = require('node:path');
const { Sequelize } = require('sequelize');
const { SequelizeAuto } = require('sequelize-auto');

async function main() {
  const sequelize = new Sequelize(process.env.DATABASE_URL, {
    logging: false,
    define: { timestamps: false },
  });
  const options = {
    directory: 'generated',
    tables: ['harbours', 'boats'],
    singularize: true,
    closeConnectionAutomatically: false,
  };
  await new SequelizeAuto(sequelize, null, null, options).run();
  const { harbour, boat } = require(resolve('generated/init-models.js'))(sequelize);
  const found = await harbour.findOne({ include: 'boats', order: [['boats', 'id', 'ASC']] });
  const { id, rig } = boat.rawAttributes;
  console.log(
    JSON.stringify({
      found,
      counts: id.autoIncrement,
      rigs: rig.values,
      rig: rig.defaultValue,
      unique: !!harbour.rawAttributes.town.unique,
    }),
  );
  await sequelize.close();
}

main();
