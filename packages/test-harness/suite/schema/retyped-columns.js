const { DataTypes } = require('@rowan-orm/core');
const { chapter, expect, SEVERAL_CONNECTIONS, test } = require('@rowan-orm/test-harness');

const MOMENT = new Date('2024-03-09T14:05:06Z');

/** The column's old type and a value of it, then the new type, which the model has all along, and a value of that. */
const CHANGES = [
  ['an integer becomes text', DataTypes.INTEGER, '501', DataTypes.STRING, '00501'],
  ['an integer becomes a double', DataTypes.INTEGER, 1, DataTypes.DOUBLE, 1.25],
  ['a day becomes a moment', DataTypes.DATEONLY, new Date('2024-03-09T00:00:00Z'), DataTypes.DATE, MOMENT],
];

chapter('a column that another instance retypes', { needs: [SEVERAL_CONNECTIONS] }, () => {
  for (const [title, oldType, oldValue, type, value] of CHANGES) {
    test(`is written, compared and read by its new type when ${title}`, async ({ sequelize, open }) => {
      await sequelize.define('reading', { value: oldType }, { timestamps: false }).sync();
      const Reading = open({ pool: { max: 1 } }).define('reading', { value: type }, { timestamps: false });
      const { id } = await Reading.create();
      const use = async (written) => {
        await Reading.update({ value: written }, { where: { id } });
        const counts = [
          await Reading.count({ where: { value: written } }),
          await Reading.count({ where: { value: oldValue } }),
        ];
        return [(await Reading.findByPk(id)).value, ...counts];
      };
      for (let turn = 0; turn < 3; turn++) await use(oldValue);

      await sequelize.getQueryInterface().changeColumn('readings', 'value', { type });

      expect(await use(value)).to.deep.equal([value, 1, 0]);
    });
  }
});
