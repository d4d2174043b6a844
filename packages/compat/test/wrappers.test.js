const Sequelize = require('@rowan-orm/compat');
const { expect } = require('chai');

describe("compat's wrapper of findAll", () => {
  it("is not taken for an application's override, for which a getter names its key again", async () => {
    const sequelize = new Sequelize('sqlite::memory:', { logging: false });
    const [Dock, Boat] = [sequelize.define('dock', {}), sequelize.define('boat', {})];
    Dock.hasMany(Boat);
    await sequelize.sync();
    const statements = [];
    await (await Dock.create()).getBoats({ logging: (sql) => statements.push(sql) });
    await sequelize.close();
    expect(statements[0].split('WHERE')[1].match(/dockId/g)).to.have.length(1);
  });
});
