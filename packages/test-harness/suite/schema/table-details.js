const {
  CheckConstraintError,
  DatabaseError,
  DataTypes,
  ForeignKeyConstraintError,
  literal,
  UniqueConstraintError,
  UnsupportedFeatureError,
} = require('@rowan-orm/core');
const { chapter, expect, rejection, section, test, when } = require('@rowan-orm/test-harness');
const { drift, has, objectsIn, plan, valueOf } = require('./support/objects');

const { INTEGER, STRING } = DataTypes;
const can = (name) => when(name, (capabilities) => !!capabilities[name]);
const cannot = (name) => when(`no ${name}`, (capabilities) => !capabilities[name]);

const shelves = (sequelize, attributes, options) =>
  sequelize.define('shelves', attributes, { tableName: 'shelves', timestamps: false, ...options });

chapter('details of a table', () => {
  section('nullsNotDistinct', () => {
    const define = (sequelize, nullsNotDistinct) =>
      shelves(
        sequelize,
        { slot: INTEGER },
        { indexes: [{ name: 'one_slot', unique: true, fields: ['slot'], nullsNotDistinct }] },
      );

    test('allows one NULL, and is compared', { needs: [can('nullsNotDistinct')] }, async ({ sequelize }) => {
      await define(sequelize, false).sync();
      expect(await drift(sequelize)).to.eql([]);
      const Shelf = await define(sequelize, true).sync({ alter: true });
      expect(await drift(sequelize)).to.eql([]);
      await Shelf.create();
      await rejection(Shelf.create(), UniqueConstraintError);
      define(sequelize, undefined);
      expect(await drift(sequelize)).to.eql([]);
      define(sequelize, false);
      expect(await drift(sequelize)).to.have.length(2);
    });

    test('is refused by name', { needs: [cannot('nullsNotDistinct')] }, async ({ sequelize }) => {
      await rejection(define(sequelize, true).sync(), UnsupportedFeatureError, 'nullsNotDistinct');
    });
  });

  section('storageParameters', () => {
    const define = (sequelize, storageParameters) =>
      shelves(sequelize, { notes: DataTypes.TEXT }, { storageParameters });

    test('are set, changed and put back', { needs: [can('storageParameters')] }, async ({ sequelize }) => {
      const first = { fillfactor: 70, 'toast.autovacuum_enabled': false };
      await define(sequelize, first).sync();
      expect(await drift(sequelize)).to.eql([]);
      define(sequelize, undefined);
      expect(await drift(sequelize)).to.eql([]);

      for (const other of [{ autovacuum_vacuum_scale_factor: 0.005 }, {}]) {
        define(sequelize, other);
        const way = await plan(sequelize);
        expect(way.steps).to.have.length(1);
        await way.up();
        expect(await drift(sequelize)).to.eql([]);
        await way.down();
        define(sequelize, first);
        expect(await drift(sequelize)).to.eql([]);
      }
      const invalid = { code: 'ROWAN_INVALID_SCHEMA_DEFINITION' };
      await rejection(define(sequelize, { 'fill factor': 1 }).sync(), invalid, 'storageParameters');
    });

    test('are refused by name', { needs: [cannot('storageParameters')] }, async ({ sequelize }) => {
      const synced = define(sequelize, { fillfactor: 70 }).sync();
      await rejection(synced, UnsupportedFeatureError, 'storageParameters');
    });
  });

  section('notValid', () => {
    const define = (sequelize, notValid) =>
      shelves(
        sequelize,
        { above: { type: INTEGER, references: { model: 'shelves', notValid: true } } },
        { checks: [{ name: 'low', where: literal('above < 50'), notValid }] },
      );
    const refuses = when(
      'only full checks',
      (has) => has.checkConstraints && !has.notValidConstraints?.check,
    );
    const defers = when(
      'checks that skip old rows',
      ({ notValidConstraints }) => !!notValidConstraints?.check,
    );

    test(
      'spares only the old rows, and differs from a full check',
      { needs: [defers] },
      async ({ sequelize }) => {
        await (await shelves(sequelize, { above: INTEGER }).sync()).create({ above: 99 });
        const Shelf = await define(sequelize, true).sync({ alter: true });
        expect(await drift(sequelize)).to.eql([]);
        await rejection(Shelf.create({ above: 60 }), CheckConstraintError);
        await rejection(Shelf.create({ above: 40 }), ForeignKeyConstraintError);
        define(sequelize, undefined);
        expect(await drift(sequelize)).to.eql(['drop check low on shelves', 'add check low on shelves']);
      },
    );

    test('is refused by name', { needs: [refuses] }, async ({ sequelize }) => {
      await rejection(define(sequelize, true).sync(), UnsupportedFeatureError, 'notValid');
    });
  });

  test(
    "one model's sync makes what is on its table, and nothing else",
    { needs: [has('policy'), has('partition'), has('domain')] },
    async ({ sequelize }) => {
      const Shelf = shelves(
        sequelize,
        { id: { type: INTEGER, primaryKey: true }, depth: sequelize.defineDomain('span', { type: INTEGER }) },
        { partitionBy: 'RANGE (id)' },
      );
      sequelize.defineObject('partition', 'rest', { table: Shelf, bound: 'DEFAULT' });
      sequelize.defineObject('rowSecurity', 'shelves');
      sequelize.defineObject('function', 'fits', {
        parameters: 'n int',
        returns: 'boolean',
        body: 'SELECT n < 9',
      });
      sequelize.defineObject('policy', 'fitting', { table: Shelf, using: 'fits(depth)' });
      sequelize.defineObject('rowSecurity', 'cupboards');
      for (const options of [{}, { force: true }]) {
        await Shelf.sync(options);
        expect(await objectsIn(sequelize)).to.eql([
          'domain span',
          'function fits',
          'partition rest',
          'policy fitting',
          'rowSecurity shelves',
        ]);
      }
    },
  );

  test(
    "a parent's index that a partition lacks is built again",
    { needs: [has('partition')] },
    async ({ sequelize }) => {
      const Shelf = shelves(
        sequelize,
        { id: { type: INTEGER, primaryKey: true }, depth: INTEGER },
        { partitionBy: 'RANGE (id)', indexes: [{ name: 'by_depth', fields: ['depth'] }] },
      );
      sequelize.defineObject('partition', 'rest', { table: Shelf, bound: 'DEFAULT' });
      await sequelize.sync();
      await sequelize.query('DROP INDEX by_depth; CREATE INDEX by_depth ON ONLY shelves (depth)');
      const way = await plan(sequelize);
      expect(way.steps).to.have.length(1);
      await way.up();
      expect(await drift(sequelize)).to.eql([]);
    },
  );

  section('a view', { needs: [has('view')] }, () => {
    const define = (sequelize, query) => {
      shelves(sequelize, { label: STRING });
      sequelize.defineObject('view', 'labels', { query });
      return sequelize;
    };

    test('stays as it was if its new query names no column', async ({ open, sequelize }) => {
      await define(sequelize, 'SELECT label FROM shelves').sync();
      await rejection(
        define(open(), 'SELECT lable FROM shelves').sync({ alter: true }),
        DatabaseError,
        'lable',
      );
      expect(await drift(sequelize)).to.eql([]);
    });

    test('keeps characters of four bytes', async ({ sequelize }) => {
      await define(sequelize, "SELECT id, '📚?' AS mark FROM shelves").sync();
      await sequelize.models.shelves.create();
      expect(await valueOf(sequelize, 'SELECT mark FROM labels')).to.equal('📚?');
      expect(await drift(sequelize)).to.eql([]);
    });
  });
});
