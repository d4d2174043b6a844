const { DataTypes } = require('@rowan-orm/core');
const { chapter, expect, test } = require('@rowan-orm/test-harness');

chapter('corrections of hooks, one by one', () => {
  test('hookWrites alone does not store what a validation hook makes of an unloaded attribute', async ({
    open,
  }) => {
    const sequelize = await open({ corrections: { default: false, hookWrites: true } });
    const Member = sequelize.define('member', { email: DataTypes.STRING, pin: DataTypes.INTEGER });
    Member.beforeValidate((member) => void (member.email = String(member.email).toLowerCase()));
    await sequelize.sync();
    await Member.bulkCreate([{ email: 'Ada@example.com' }]);
    const stored = () => Member.findOne({ attributes: ['email', 'pin'], raw: true });

    await (await Member.findOne({ attributes: ['id'] })).update({ pin: 1 });
    expect(await stored()).to.deep.equal({ email: 'Ada@example.com', pin: 1 });
    await Member.update({ pin: 2 }, { where: {} });
    expect(await stored()).to.deep.equal({ email: 'Ada@example.com', pin: 2 });
    await (await Member.findOne()).update({ pin: 3 });
    expect(await stored()).to.deep.equal({ email: 'ada@example.com', pin: 3 });
  });
});
