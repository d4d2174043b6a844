const { DataTypes, OptimisticLockError } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');

chapter('rows that change meanwhile', () => {
  setup(async ({ sequelize }) => {
    const Rider = sequelize.define('rider', {});
    const Horse = sequelize.define('horse', { fit: DataTypes.BOOLEAN });
    const Cup = sequelize.define('cup', {});
    const Shoe = sequelize.define('shoe', {});
    Rider.hasMany(Horse);
    Rider.hasMany(Cup);
    Horse.hasMany(Shoe);
    Horse.belongsTo(Rider);
    Rider.hasOne(Horse, { as: 'mount', foreignKey: 'mountedBy' });
    Rider.belongsToMany(Horse, { as: 'favourites', through: 'likings' });
    await sequelize.sync();
    const riders = [await Rider.create(), await Rider.create()];
    const horses = [];
    for (const rider of riders) horses.push(await rider.createHorse({ fit: true }));
    return { Rider, Horse, Cup, Shoe, riders, horses };
  });

  section('a setter with a stale instance', () => {
    test('hasOne ties a row again', async ({ riders: [rider], horses: [bay, grey] }) => {
      for (const horse of [bay, grey, bay]) await rider.setMount(horse);
      expect((await rider.getMount()).id).to.equal(bay.id);
    });

    test('belongsTo points its row back, or at nothing', async ({ Horse, riders, horses: [bay] }) => {
      for (const rider of [riders[0], null]) {
        await bay.setRider(rider);
        await riders[1].addHorse(bay.id);
        await bay.setRider(rider);
        expect((await Horse.findByPk(bay.id)).riderId).to.equal(rider?.id ?? null);
      }
    });

    test('is refused if its version is old', async ({ sequelize, Rider, riders }) => {
      const Saddle = sequelize.define('saddle', {}, { version: true });
      Saddle.belongsTo(Rider);
      Rider.hasOne(Saddle);
      await Saddle.sync();
      const saddle = await Saddle.create({ riderId: riders[0].id });
      await (await Saddle.findByPk(saddle.id)).setRider(riders[1]);
      await rejection(saddle.setRider(riders[0]), OptimisticLockError);
      await rejection(riders[0].setSaddle(saddle), OptimisticLockError);
      expect((await saddle.reload()).riderId).to.equal(riders[1].id);
    });

    test('belongsTo writes nothing if its row agrees', async ({ record, riders, horses: [bay] }) => {
      expect((await record(() => bay.setRider(riders[0]))).join()).to.not.match(/UPDATE /);
    });

    test('hasMany and belongsToMany tie a row again', async ({ riders: [rider], horses: [bay, grey] }) => {
      await rider.setFavourites([bay]);
      const [liked] = await rider.getFavourites();
      for (const horse of [grey, liked]) {
        await rider.setHorses([horse]);
        await rider.setFavourites([horse]);
      }
      const found = [...(await rider.getHorses()), ...(await rider.getFavourites())];
      expect(found.map(({ id }) => id)).to.deep.equal([bay.id, bay.id]);
    });
  });

  section('a required include', () => {
    /** Runs a write after each statement that reads the riders. */
    function between(sequelize, write) {
      const { query } = sequelize;
      let count = 0;
      sequelize.query = async (sql, options) => {
        const result = await query.call(sequelize, sql, options);
        if (options?.model?.name === 'rider') await write(count++);
        return result;
      };
    }
    const shown = (riders) => riders.map((rider) => [rider.id, rider.horses.length]);

    for (const separate of [undefined, true]) {
      test(`${separate ? 'that is separate' : 'beside a sibling'} is never empty, and its page is full`, async (context) => {
        const { sequelize, Rider, Horse, Cup, riders, horses } = context;
        between(sequelize, () => horses[0].update({ fit: false }));
        const include = [Cup, { association: 'horses', where: { fit: true }, required: true, separate }];
        expect(shown(await Rider.findAll({ include, order: ['id'], limit: 1 }))).to.deep.equal([
          [riders[1].id, 1],
        ]);
        expect(await Horse.count({ where: { fit: true } })).to.equal(1);
      });
    }

    test('loses its parents if it is emptied at every attempt', async ({
      sequelize,
      Rider,
      Horse,
      Shoe,
      riders,
      horses,
    }) => {
      await horses[1].createShoe();
      await horses[0].createShoe();
      // Each time, the first rider has a shoe when it is chosen and none when the shoes are loaded.
      between(sequelize, () => Shoe.update({ horseId: null }, { where: { id: 2 } }));
      const { query } = sequelize;
      sequelize.query = async (sql, options) => {
        if (options?.model === Rider) await Shoe.update({ horseId: horses[0].id }, { where: { id: 2 } });
        return query(sql, options);
      };
      const shoes = { model: Shoe, separate: true, required: true };
      const found = await Rider.findAll({
        include: [{ association: 'horses', required: true, include: [shoes] }],
      });
      expect(shown(found)).to.deep.equal([[riders[1].id, 1]]);
      expect(found[0].horses[0]).to.be.instanceOf(Horse);
    });

    test('is not left empty by writes because its model has a hook', async (context) => {
      const { sequelize, Rider, Horse, horses } = context;
      const third = await Rider.create();
      await third.createHorse({ fit: true });
      Horse.addHook('beforeFind', () => {});
      between(sequelize, (count) => horses[count]?.update({ fit: false }));
      const include = [{ association: 'horses', where: { fit: true }, required: true, separate: true }];
      expect(shown(await Rider.findAll({ include, order: ['id'], limit: 1 }))).to.deep.equal([[third.id, 1]]);
    });

    test('keeps its parent when a hook hides its rows', async ({ Rider, Horse, riders }) => {
      Horse.addHook('beforeFind', (options) => void (options.where = { id: 0 }));
      const include = [{ association: 'horses', required: true, separate: true }];
      expect(shown(await Rider.findAll({ include, order: ['id'] }))).to.deep.equal(
        riders.map(({ id }) => [id, 0]),
      );
    });
  });
});
