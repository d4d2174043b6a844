const { DataTypes } = require('@rowan-orm/core');
const { chapter, expect, test } = require('@rowan-orm/test-harness');

function defineModels(sequelize) {
  const define = (name) => sequelize.define(name, {}, { timestamps: false });
  const [Walker, Route, Stile] = ['walker', 'route', 'stile'].map(define);
  Walker.belongsToMany(Route, { through: 'walk', timestamps: false });
  Route.hasMany(Stile);
  return { Walker, Route, Stile };
}

chapter('corrections of join rows', () => {
  test("leanJoins: without it, an included row's JSON has its join row before its includes", async ({
    sequelize,
    open,
  }) => {
    const stored = defineModels(sequelize);
    await sequelize.sync();
    await (await stored.Walker.create()).createRoute();

    const keysUnder = async (leanJoins) => {
      const { Walker, Route, Stile } = defineModels(await open({ corrections: { leanJoins } }));
      const walker = await Walker.findOne({ include: { model: Route, include: Stile } });
      const [fetched] = await walker.getRoutes({ include: [Stile] });
      return [walker.routes[0], fetched].map((route) => Object.keys(route.toJSON()).join());
    };
    expect(await keysUnder(false)).to.deep.equal(['id,walk,stiles', 'id,stiles,walk']);
    expect(await keysUnder(true)).to.deep.equal(['id,stiles,walk', 'id,stiles,walk']);
  });

  test("leanJoins: without it, a join row's key is selected, since that can decide the rows' order", async ({
    open,
  }) => {
    const under = async (leanJoins) => {
      const sequelize = await open({ corrections: { leanJoins }, define: { timestamps: false } });
      const [Rider, Horse] = ['rider', 'horse'].map((name) => sequelize.define(name, {}));
      const Ride = sequelize.define('ride', {
        ticket: { type: DataTypes.INTEGER, primaryKey: true },
        laps: DataTypes.INTEGER,
      });
      Rider.belongsToMany(Horse, { through: Ride });
      await sequelize.sync({ force: true });
      await (await Rider.create()).createHorse({}, { through: { ticket: 7, laps: 2 } });
      let sql;
      const include = { model: Horse, through: { attributes: ['laps'] } };
      const [rider] = await Rider.findAll({ include, logging: (text) => (sql = text) });
      return [sql.includes('ticket'), rider.horses[0].ride.toJSON()];
    };
    expect(await under(false)).to.deep.equal([true, { laps: 2 }]);
    expect(await under(true)).to.deep.equal([false, { laps: 2 }]);
  });
});
