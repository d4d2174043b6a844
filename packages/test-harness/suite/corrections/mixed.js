const { AsyncLocalStorage } = require('node:async_hooks');
const { DataTypes, literal, Sequelize } = require('@rowan-orm/core');
const { chapter, expect, rejection, SEVERAL_CONNECTIONS, test } = require('@rowan-orm/test-harness');
const { defineModels, fill, idsOf } = require('./support/reading');
const { withReports } = require('./support/reports');

/** A test on the filled models of an instance with some corrections. */
function under(corrections, title, run) {
  test(title, { needs: [DataTypes.JSON] }, async ({ sequelize, open }) => {
    await fill(defineModels(sequelize));
    await run(defineModels(await open({ corrections })));
  });
}

chapter("Rowan's own features without corrections", () => {
  under(false, "a relation filter keeps a literal's OR to the row's own", async ({ Hill }) => {
    const { paths, huts } = Hill.associations;
    expect(await idsOf(Hill, { where: paths.some(literal('km = 0 OR km = 9')) })).to.deep.equal([3]);
    expect(await idsOf(Hill, { where: paths.none(literal('km = 0 OR km = 9')) })).to.deep.equal([1, 2]);
    expect(await idsOf(Hill, { where: huts.some(literal('beds = 0 OR beds = 3')) })).to.deep.equal([]);
  });

  under(false, 'the first page reads a literal as the later ones do', async ({ Hut }) => {
    const { rows } = await Hut.paginate({
      where: literal('beds = 1 OR beds = 3'),
      order: [['id', 'DESC']],
      limit: 1,
    });
    expect(rows.map(({ id }) => id)).to.deep.equal([1]);
  });
});

chapter('corrections beside other features', () => {
  under(
    { pagesOfRoots: false },
    'stableOrder: does not turn a page round for an order that only sorts it',
    async ({ Hill, Path }) => {
      const hills = await Hill.findAll({ include: [Path], order: [[Path, 'km', 'DESC']], limit: 1 });
      expect(hills.map(({ id, paths }) => [id, paths.map(({ km }) => km)])).to.deep.equal([[1, [3, 2, 1]]]);
    },
  );

  test('unnamedColumns: a literal fills a virtual attribute even while it is off', async ({ open }) => {
    const sequelize = await open({ corrections: { unnamedColumns: 'report' } });
    const Shelf = sequelize.define('shelf', { load: DataTypes.VIRTUAL });
    const Jar = sequelize.define('jar', { fill: DataTypes.VIRTUAL });
    Shelf.hasMany(Jar);
    await sequelize.sync();
    await Shelf.create({ jars: [{}] }, { include: [Jar] });
    const named = (value, name) =>
      literal(`${value} AS ${sequelize.getQueryInterface().quoteIdentifier(name)}`);
    const find = async (own, included) => {
      const include = [{ model: Jar, attributes: ['id', named(5, `jars.${included}`)] }];
      return (await Shelf.findAll({ attributes: ['id', named(4, own)], include }))[0].toJSON();
    };
    const filled = await withReports(() => find('load', 'fill'));
    expect(filled.result).to.deep.equal({ id: 1, load: 4, jars: [{ id: 1, fill: 5 }] });
    expect(filled.names).to.deep.equal([]);
    expect((await withReports(() => find('fill', 'load'))).result).to.deep.equal({
      id: 1,
      jars: [{ id: 1 }],
    });
  });

  under(
    false,
    'noAddedKeys: a separate include gets no key for one below it',
    async ({ Hill, Path, Gate }) => {
      const gates = { model: Gate, separate: true, attributes: ['width'] };
      const paths = { model: Path, separate: true, attributes: ['km'], include: [gates] };
      const hill = await Hill.findByPk(3, { attributes: ['rank'], include: [paths] });
      expect(hill.toJSON()).to.deep.equal({ id: 3, rank: 2, paths: [{ km: 9, gates: [{ width: 2 }] }] });
    },
  );

  under(
    false,
    'mergedIncludes: options that have served as a scope are merged',
    async ({ Hill, Path, Hut }) => {
      const withPaths = { include: Path };
      Hill.addScope('withPaths', withPaths);
      const hasHuts = async () => 'huts' in (await Hill.scope({ include: [Hut] }).findByPk(1, withPaths));
      expect(await hasHuts()).to.equal(false);
      Hill.scope('withPaths');
      expect(await hasHuts()).to.equal(true);
    },
  );

  under(true, "mergedIncludes: leaves a scope's object as it is", ({ Hill, Path }) => {
    const withPaths = { include: Path };
    Hill.addScope('withPaths', withPaths);
    Hill.scope('withPaths');
    expect(withPaths.include).to.equal(Path);
  });

  under(
    { unsavedHookChanges: 'report' },
    'unsavedHookChanges: is quiet if the hook saves',
    async ({ Path }) => {
      Path.afterCreate((path, { transaction }) => path.update({ km: 7 }, { transaction }));
      const { result, names } = await withReports(() => Path.create({ km: 1 }));
      expect([names, result.changed(), (await result.reload()).km]).to.deep.equal([[], false, 7]);
    },
  );

  test(
    "under useCLS, an inner transaction's afterCommit is not undone with the outer one",
    { needs: [SEVERAL_CONNECTIONS] },
    async ({ sequelize, defer }) => {
      const Note = sequelize.define('note', {});
      await sequelize.sync();
      const storage = new AsyncLocalStorage();
      Sequelize.useCLS({
        run: (callback) => storage.run(new Map(storage.getStore()), callback),
        get: (key) => storage.getStore()?.get(key),
        set: (key, value) => storage.getStore().set(key, value),
      });
      defer(() => (Sequelize.cls = undefined));
      const outer = sequelize.transaction(async () => {
        await sequelize.transaction((inner) => inner.afterCommit(() => Note.create()));
        throw new RangeError('Give up.');
      });
      await rejection(outer, RangeError);
      expect(await Note.count()).to.equal(1);
    },
  );
});
