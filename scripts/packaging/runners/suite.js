const assert = require('node:assert/strict');
const { once } = require('node:events');
const { Member, sequelize, server, welcomed } = require('./app.js');

const signUp = async (path) => (await fetch(`http://127.0.0.1:${server.address().port}/${path}`)).text();
const names = async () => (await Member.findAll({ order: ['name'] })).map(({ name }) => name).join();

/** The same three tests, declared with the functions of any runner. */
module.exports = ({ before, after, beforeEach, afterEach, it }) => {
  before(async () => {
    await sequelize.sync();
    await once(server.listen(0, '127.0.0.1'), 'listening');
  });
  after(async () => {
    server.close().closeAllConnections();
    await sequelize.close();
  });

  beforeEach(() => sequelize.beginTestTransaction());
  afterEach(() => sequelize.rollbackTestTransaction());
  beforeEach(async () => {
    welcomed.length = 0;
    await Member.create({ name: 'ada' });
  });

  for (const title of ['signs members up', 'and then the same ones again']) {
    it(title, async () => {
      const answers = await Promise.all(['bo', 'cy?fail', 'ada', 'di'].map(signUp));
      assert.equal(answers.join(), 'welcome,failed,Validation error,welcome');
      assert.equal(await names(), 'ada,bo,di');
      assert.equal(welcomed.sort().join(), 'bo,di');
    });
  }

  it('goes on after a failed statement', async () => {
    await assert.rejects(Member.create({ name: 'ada' }), { name: 'SequelizeUniqueConstraintError' });
    assert.equal(await names(), 'ada');
  });
};
