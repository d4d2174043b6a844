const { DataTypes, EmptyResultError } = require('@rowan-orm/core');
const { ability, chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const fc = require('fast-check');

const idsOf = (rows) => rows.map((row) => row.id);

function defineParcel(sequelize) {
  const { INTEGER } = DataTypes;
  return sequelize.define(
    'parcel',
    { depot: INTEGER, due: INTEGER, size: DataTypes.ENUM('small', 'medium', 'large'), note: INTEGER },
    { timestamps: false, indexes: [{ fields: ['due', 'id'] }, { fields: ['depot', 'due', 'id'] }] },
  );
}

chapter('pages by cursor', () => {
  section('over NULLs and ties', () => {
    setup(async ({ sequelize }) => {
      const Parcel = defineParcel(sequelize);
      await sequelize.sync();
      await Parcel.bulkCreate(
        Array.from({ length: 24 }, (_parcel, at) => ({
          depot: at % 3 === 0 ? null : at % 2,
          due: at % 5 < 2 ? null : at % 3,
          size: ['large', null, 'small', 'medium'][at % 4],
        })),
      );
      return { Parcel };
    });

    test('are full, and add up to the whole in both directions', { timeout: 60_000 }, async ({ Parcel }) => {
      const direction = fc.constantFrom(
        'ASC',
        'DESC',
        'ASC NULLS FIRST',
        'ASC NULLS LAST',
        'DESC NULLS FIRST',
        'DESC NULLS LAST',
      );
      const orders = fc.uniqueArray(fc.tuple(fc.constantFrom('depot', 'due', 'size', 'note'), direction), {
        minLength: 1,
        maxLength: 3,
        selector: ([name]) => name,
      });
      await fc.assert(
        fc.asyncProperty(orders, fc.integer({ min: 1, max: 6 }), async (terms, limit) => {
          const order = [...terms, ['id', 'ASC']];
          const whole = idsOf(await Parcel.findAll({ order }));
          let page = { next: null };
          let start = 0;
          for (; start < whole.length; start += limit) {
            page = await Parcel.paginate({ order, limit, after: page.next });
            expect(idsOf(page.rows)).to.deep.equal(whole.slice(start, start + limit));
          }
          expect(page.next).to.equal(null);
          for (start -= 2 * limit; start >= 0; start -= limit) {
            page = await Parcel.paginate({ order, limit, before: page.previous });
            expect(idsOf(page.rows)).to.deep.equal(whole.slice(start, start + limit));
          }
          expect(page.previous).to.equal(null);
        }),
        { seed: 15, numRuns: 30 },
      );
    });

    test('reject as empty only when no stretch has a row', async ({ Parcel }) => {
      const find = {
        where: { id: [3, 6] },
        order: [['due', 'ASC NULLS LAST']],
        limit: 1,
        rejectOnEmpty: true,
      };
      const { next: after } = await Parcel.paginate(find);
      expect(idsOf((await Parcel.paginate({ ...find, after })).rows)).to.deep.equal([6]);
      await Parcel.destroy({ where: { id: 6 } });
      await rejection(Parcel.paginate({ ...find, after }), EmptyResultError);
    });

    test('hold a row once, though a write moves it among the NULLs meanwhile', async ({ Parcel }) => {
      const find = { where: { id: [3, 6, 9] }, order: [['due', 'ASC NULLS LAST']] };
      const { next: after } = await Parcel.paginate({ ...find, limit: 1 });
      Parcel.afterFind(() => Parcel.update({ due: null }, { where: { id: 9 } }));
      expect(idsOf((await Parcel.paginate({ ...find, limit: 5, after })).rows)).to.deep.equal([9, 6]);
    });
  });

  test(
    'read few rows at any depth',
    { needs: [ability('rowsRead')], timeout: 120_000 },
    async ({ sequelize, abilities }) => {
      const Parcel = defineParcel(sequelize);
      await sequelize.sync();
      await Parcel.bulkCreate(
        Array.from({ length: 12_000 }, (_parcel, at) => ({
          depot: at % 2,
          due: at % 3 === 0 ? null : at % 1999,
        })),
      );
      for (const names of [['due'], ['depot', 'due']]) {
        for (const direction of ['ASC', 'DESC']) {
          const order = names.map((name) => [name, direction]);
          for (const depth of [1000, 5000, 11_000]) {
            const { next } = await Parcel.paginate({ order, limit: depth, raw: true });
            const page = await Parcel.paginate({ order, limit: 10, after: next });
            for (const cursor of [{ after: page.next }, { before: page.previous }]) {
              const read = await abilities.rowsRead(sequelize, (options) =>
                Parcel.paginate({ ...options, ...cursor, order, limit: 10 }),
              );
              expect(read, `${order} at ${depth}, ${Object.keys(cursor)}`).to.be.below(300);
            }
          }
        }
      }
    },
  );
});
