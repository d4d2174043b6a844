const { col, DatabaseError, DataTypes, fn, literal, Op, where } = require('@rowan-orm/core');
const { chapter, expect, rejection, setup, test } = require('@rowan-orm/test-harness');

chapter('the options of a find in a bulk write', () => {
  setup(async ({ sequelize }) => {
    const bare = { timestamps: false };
    const columns = { size: DataTypes.INTEGER, mark: { type: DataTypes.INTEGER, defaultValue: 0 } };
    const Shelf = sequelize.define('shelf', { room: DataTypes.INTEGER }, bare);
    const Crate = sequelize.define('crate', columns, bare);
    const Pear = sequelize.define('pear', {}, bare);
    Crate.belongsTo(Shelf);
    Crate.hasMany(Pear);
    await sequelize.sync();
    await Shelf.bulkCreate([{ room: 1 }, { room: 2 }, { room: 3 }]);
    await Crate.bulkCreate([1, 2, null, 2, 1].map((shelfId, at) => ({ shelfId, size: 10 * (at + 1) })));
    await Pear.bulkCreate([1, 2, 2, 5, 5].map((crateId) => ({ crateId })));
    const quote = (name) => sequelize.getQueryInterface().quoteIdentifier(name);

    /** Runs each kind of write, and expects it to reach just the crates with these ids. */
    const reaches = async (model, given, ids) => {
      for (const write of [
        (options) => model.update({ mark: 1 }, options),
        (options) => model.update({ mark: 1 }, { ...options, individualHooks: true }),
        (options) => model.increment('mark', options),
        (options) => model.destroy(options),
      ]) {
        const transaction = await sequelize.transaction();
        try {
          await write({ where: {}, ...given, transaction });
          const left = await Crate.unscoped().findAll({ where: { mark: 0 }, transaction });
          expect([1, 2, 3, 4, 5].filter((id) => !left.some((crate) => crate.id === id))).to.eql(ids);
        } finally {
          await transaction.rollback();
        }
      }
    };
    return { Crate, reaches, column: (table, name) => `${quote(table)}.${quote(name)}` };
  });

  test('an offset spares the rows that it skips', async ({ Crate, reaches }) => {
    const order = [['size', 'DESC']];
    await reaches(Crate, { order, offset: 2 }, [1, 2, 3]);
    await reaches(Crate.scope({ order, offset: 1, limit: 2 }), {}, [3, 4]);
    await reaches(Crate, { order, offset: 5 }, []);
  });

  test("a default scope's offset does not apply", async ({ Crate, reaches }) => {
    Crate.addScope('defaultScope', { offset: 2 }, { override: true });
    await reaches(Crate, {}, [1, 2, 3, 4, 5]);
  });

  test('having leaves out the rows whose groups fail it', async ({ Crate, reaches }) => {
    const pears = fn('COUNT', col('pears.id'));
    const scope = {
      attributes: { include: [[pears, 'total']] },
      include: [{ association: 'pears', attributes: [] }],
      group: ['crate.id', 'crate.size', 'crate.mark', 'crate.shelfId'],
      having: where(pears, Op.gt, 1),
    };
    await reaches(Crate.scope(scope), {}, [2, 5]);
  });

  test(
    'a right join leaves out the rows that it does not match',
    { needs: ['rightJoin'] },
    async (context) => {
      const { Crate, reaches } = context;
      await reaches(Crate.scope({ include: [{ association: 'shelf', right: true }] }), {}, [1, 2, 4, 5]);
    },
  );

  test('SQL can name an optional include', async ({ Crate, reaches, column }) => {
    const Shelved = Crate.scope({ include: ['shelf'] });
    await reaches(Shelved, { where: literal(`${column('shelf', 'room')} = 2`) }, [2, 4]);
    await reaches(Shelved, { where: where(col('shelf.room'), null) }, [3]);
    await reaches(Shelved, { where: { id: { [Op.col]: 'shelf.room' } } }, [1, 2]);
  });

  test("SQL can name the model's alias", async ({ Crate, reaches, column }) => {
    await reaches(Crate.scope({ where: literal(`${column('crate', 'size')} > 30`) }), {}, [4, 5]);
  });

  test('SQL can name the table where no find is needed', async ({ Crate, column }) => {
    const large = { where: literal(`${column('crates', 'size')} > 30`) };
    expect(await Crate.scope({ include: ['shelf'] }).update({ mark: 1 }, large)).to.eql([2]);
  });

  test('SQL that names the table fails under an order, as it does in a find', async ({ Crate, column }) => {
    const size = column('crates', 'size');
    for (const options of [
      { where: literal(`${size} > 10`), order: ['id'] },
      { where: { id: { [Op.lt]: col('crates.size') } }, order: ['id'] },
      { where: {}, order: literal(`${size} DESC`) },
    ]) {
      await rejection(Crate.destroy({ ...options, limit: 2 }), DatabaseError);
    }
    expect(await Crate.count()).to.equal(5);
  });

  test('a find hook can add to an empty condition', async ({ Crate }) => {
    Crate.beforeFind((options) => {
      options.where.size = 20;
    });
    const [count] = await Crate.update({ mark: 1 }, { where: {}, individualHooks: true });
    expect(count).to.equal(1);
  });
});
