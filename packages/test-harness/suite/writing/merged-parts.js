const { DataTypes } = require('@rowan-orm/core');
const { chapter, expect, rejection, setup, test } = require('@rowan-orm/test-harness');

chapter(
  'dotted keys in rows that meet stored ones',
  { needs: [DataTypes.JSON, 'jsonEdits', 'upsert'] },
  () => {
    const options = { updateOnDuplicate: ['specs'] };

    setup(async ({ sequelize }) => {
      const Lamp = sequelize.define('lamp', {
        code: { type: DataTypes.STRING(5), primaryKey: true },
        tag: { type: DataTypes.STRING(5), allowNull: false, defaultValue: '' },
        specs: { type: DataTypes.JSON, defaultValue: { fresh: true } },
      });
      await Lamp.sync();
      await Lamp.bulkCreate(['a', 'b', 'c'].map((code) => ({ code, specs: { watts: 40, shade: code } })));
      const specs = async () => (await Lamp.findAll({ order: ['code'] })).map((lamp) => lamp.specs);
      return { Lamp, specs };
    });

    test('change only their own parts, row by row', async ({ Lamp, specs }) => {
      const rows = [
        { code: 'a', 'specs.watts': 60, 'specs.cord.metres': 2 },
        { code: 'b', 'specs.shade': 'red' },
        { code: 'c', specs: { lit: true }, 'specs.watts': 5 },
        { code: 'd', 'specs.watts': 9 },
      ];
      const expected = [
        { watts: 60, shade: 'a', cord: { metres: 2 } },
        { watts: 40, shade: 'red' },
        { lit: true, watts: 5 },
        { fresh: true, watts: 9 },
      ];
      expect((await Lamp.bulkCreate(rows, options)).map((lamp) => lamp.specs)).to.eql(expected);
      expect(await specs()).to.eql(expected);
    });

    test('share a statement if they are alike', async ({ Lamp, record, specs }) => {
      const rows = ['a', 'b', 'c'].map((code) => ({ code, 'specs.watts': 7 }));
      const sent = await record(() => Lamp.bulkCreate(rows, options));
      expect(sent.filter((sql) => /INSERT/.test(sql))).to.have.length(1);
      expect(await specs()).to.eql(rows.map(({ code }) => ({ watts: 7, shade: code })));
    });

    test('are written all or not at all', async ({ Lamp, specs }) => {
      const before = await specs();
      const rows = [
        { code: 'a', 'specs.watts': 1 },
        { code: 'd', tag: null, 'specs.watts': 2 },
      ];
      await rejection(Lamp.bulkCreate(rows, options), /tag|Validation/);
      expect(await specs()).to.eql(before);
    });

    test('are refused in updateOnDuplicate itself', async ({ Lamp }) => {
      const updateOnDuplicate = ['tag', 'specs.watts'];
      await rejection(Lamp.bulkCreate([{ code: 'a' }], { updateOnDuplicate }), /cannot take "specs.watts"/);
    });
  },
);
