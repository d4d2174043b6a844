const Rowan = require('@rowan-orm/core');
const { chapter, expect, rejection, setup, test } = require('@rowan-orm/test-harness');
const { connectionsInUse, withNotes } = require('./support/fixtures');

const STARS = Array.from({ length: 25 }, (_, index) => index);
const ALL = 'SELECT * FROM notes ORDER BY stars';

async function collect(rows, each) {
  const stars = [];
  for await (const row of rows) {
    stars.push(row.stars);
    await each?.(row);
  }
  return stars;
}

chapter('raw streams', () => {
  setup(withNotes);
  setup(
    async ({ Note }) =>
      void (await Note.bulkCreate(STARS.map((stars) => ({ body: `note ${stars}`, stars })))),
  );

  test('give every row, whatever the batch size', async ({ sequelize }) => {
    for (const batchSize of [1, 5, 7, 25, undefined])
      expect(await collect(sequelize.stream(ALL, { batchSize }))).to.deep.equal(STARS);
    expect(await collect(sequelize.stream('SELECT * FROM notes WHERE stars < 0'))).to.deep.equal([]);
    expect(connectionsInUse(sequelize)).to.equal(0);
  });

  test('take values and a model', async ({ sequelize, Note }) => {
    const rows = sequelize.stream('SELECT * FROM notes WHERE stars > $1 ORDER BY stars', {
      bind: [22],
      model: Note,
    });
    expect(await collect(rows, (row) => expect(row).to.be.instanceOf(Note))).to.deep.equal([23, 24]);
  });

  test('take no connection before the first row is asked for', async ({ sequelize }) => {
    const rows = sequelize.stream(ALL, { batchSize: 2 });
    expect(connectionsInUse(sequelize)).to.equal(0);
    await rows.next();
    expect(connectionsInUse(sequelize)).to.equal(1);
    await rows.return();
    expect(connectionsInUse(sequelize)).to.equal(0);
  });

  test('leave a working connection after a throw or bad SQL', async ({ sequelize, Note }) => {
    await rejection(
      collect(sequelize.stream(ALL, { batchSize: 2 }), () => Promise.reject(new Error('enough'))),
      /enough/,
    );
    await rejection(collect(sequelize.stream('SELECT * FROM absent')), Rowan.DatabaseError, /absent/);
    expect(connectionsInUse(sequelize)).to.equal(0);
    expect(await Note.destroy({ where: {} })).to.equal(25);
  });

  test('stop when their signal is aborted', async ({ sequelize }) => {
    const controller = new AbortController();
    const rows = sequelize.stream(ALL, { batchSize: 2, signal: controller.signal });
    await rejection(
      collect(rows, () => controller.abort()),
      Rowan.QueryAbortedError,
    );
    expect(connectionsInUse(sequelize)).to.equal(0);
  });

  test('allow other statements of their transaction inside the loop', async ({ sequelize, Note }) => {
    await sequelize.transaction(async (transaction) => {
      const rename = ({ id }) => Note.update({ body: `seen ${id}` }, { where: { id }, transaction });
      expect(await collect(sequelize.stream(ALL, { transaction, batchSize: 4 }), rename)).to.deep.equal(
        STARS,
      );
    });
    expect(await Note.count({ where: { body: { [Rowan.Op.startsWith]: 'seen' } } })).to.equal(25);
  });

  test('end with their transaction', async ({ sequelize, Note }) => {
    const rows = await sequelize.transaction(async (transaction) => {
      const opened = sequelize.stream(ALL, { transaction, batchSize: 1 });
      await opened.next();
      return opened;
    });
    await rejection(rows.next(), /commit has been called/);
    expect(await Note.destroy({ where: {} })).to.equal(25);
  });

  test('refuse a batch size that is not a count', async ({ sequelize }) => {
    await rejection(
      () => sequelize.stream(ALL, { batchSize: '1; DROP TABLE notes' }),
      /batchSize must be a whole number/,
    );
  });
});
