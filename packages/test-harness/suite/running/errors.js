const { inspect } = require('node:util');
const Rowan = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { withNotes } = require('./support/fixtures');

const { DataTypes } = Rowan;

chapter('database errors', () => {
  setup(withNotes);

  test("carry the SQL and the driver's error", async ({ sequelize }) => {
    const error = await rejection(sequelize.query('SELECT * FROM absent'), Rowan.DatabaseError, /absent/);
    expect(error).to.include({
      name: 'SequelizeDatabaseError',
      sql: 'SELECT * FROM absent',
      original: error.parent,
    });
    expect(error.parent.message).to.include('absent');
  });

  test("are the driver's own under rawErrors", async ({ sequelize }) => {
    expect(
      await rejection(sequelize.query('SELECT * FROM absent', { rawErrors: true }), /absent/),
    ).not.to.be.instanceOf(Rowan.BaseError);
  });

  test('keep bound values readable, but out of sight', async ({ sequelize }) => {
    const error = await rejection(
      sequelize.query('SELECT * FROM absent WHERE a = $1', { bind: ['pri' + 'vate'] }),
      Rowan.DatabaseError,
    );
    expect(error.parameters).to.deep.equal(['private']);
    expect(inspect(error, { depth: 10 }) + JSON.stringify(error)).not.to.include('private');
  });

  test("have a stack that reaches the caller's line", async ({ sequelize, Note }) => {
    await Note.create({ body: 'a' });
    const calls = [
      [() => sequelize.query('SELECT * FROM absent'), Rowan.DatabaseError],
      [() => Note.findAll({ attributes: [Rowan.col('absent')] }), Rowan.DatabaseError],
      [() => Note.create({ body: 'a' }), Rowan.UniqueConstraintError],
      [() => Note.bulkCreate([{ body: 'a' }]), Rowan.UniqueConstraintError],
      [
        () => sequelize.transaction((transaction) => Note.create({ body: 'a' }, { transaction })),
        Rowan.UniqueConstraintError,
      ],
    ];
    async function theCaller(call) {
      await call();
    }
    for (const [call, ErrorClass] of calls)
      expect((await rejection(theCaller(call), ErrorClass)).stack).to.include('theCaller');
  });

  test('name the column and the value of a duplicate', async ({ Note }) => {
    await Note.create({ body: 'a, (b)' });
    const error = await rejection(
      Note.create({ body: 'a, (b)' }),
      Rowan.UniqueConstraintError,
      /^Validation error$/,
    );
    expect(error.errors).to.have.length(1);
    expect(error.errors[0]).to.include({
      message: 'body must be unique',
      path: 'body',
      value: 'a, (b)',
      origin: 'DB',
    });
    expect(error.errors[0].instance).to.be.instanceOf(Note);
  });

  test("use a unique key's own message", async ({ sequelize }) => {
    const unique = { name: 'one_seat', msg: 'That seat is taken' };
    const Seat = sequelize.define('seat', {
      rowName: { type: DataTypes.STRING(5), unique },
      place: { type: DataTypes.INTEGER, unique },
    });
    await Seat.sync();
    await Seat.create({ rowName: 'A', place: 1 });
    const error = await rejection(Seat.create({ rowName: 'A', place: 1 }), /^That seat is taken$/);
    expect(error.errors.map(({ path }) => path)).to.deep.equal(['rowName', 'place']);
  });

  test('use the message of a unique key that has no name', async ({ sequelize }) => {
    const unique = (field) => ({ type: DataTypes.STRING(5), field, unique: { msg: `${field} is taken` } });
    const Badge = sequelize.define('badge', { one: unique('code'), two: unique('code_2') });
    await Badge.sync();
    await Badge.create({ one: 'a', two: 'b' });
    await rejection(Badge.create({ one: 'a', two: 'x' }), /^code is taken$/);
    await rejection(Badge.create({ one: 'x', two: 'b' }), /^code_2 is taken$/);
  });

  test('tell a foreign key apart, from either side', async ({ sequelize, Note }) => {
    const Reply = sequelize.define('reply', {
      noteId: { type: DataTypes.INTEGER, references: { model: Note, key: 'id' } },
    });
    await Reply.sync();
    await rejection(Reply.create({ noteId: 404 }), Rowan.ForeignKeyConstraintError);
    const note = await Note.create({ body: 'a' });
    await Reply.create({ noteId: note.id });
    await rejection(note.destroy(), Rowan.ForeignKeyConstraintError);
  });

  section('retry', () => {
    const query = (sequelize, retry) =>
      rejection(sequelize.query('SELECT * FROM absent', { retry }), Rowan.DatabaseError);

    test('is not done for an ordinary error', async ({ sequelize, record }) => {
      expect(await record(() => query(sequelize))).to.have.length(1);
    });

    test('follows max and match', async ({ sequelize, record }) => {
      const tries = async (match) =>
        (await record(() => query(sequelize, { max: 3, backoffBase: 1, match }))).length;
      expect(await tries([/absent/])).to.equal(3);
      expect(await tries([Rowan.DatabaseError])).to.equal(3);
      expect(await tries([Rowan.TimeoutError, 'another message'])).to.equal(1);
    });

    test('never repeats a write that has succeeded', async ({ sequelize, Note }) => {
      sequelize.afterQuery(
        ({ type }) => type === 'INSERT' && Promise.reject(new Rowan.QueryError('from a hook')),
      );
      await rejection(Note.create({ stars: 1 }, { retry: { max: 3, backoffBase: 1 } }), /from a hook/);
      expect(await Note.count()).to.equal(1);
    });

    test('gives the result of the try that works', async ({ sequelize, Note }) => {
      await Note.drop();
      let tries = 0;
      sequelize.afterQuery(async ({ retry }) => retry && ++tries === 2 && (await Note.sync()));
      expect(await Note.count({ retry: { max: 5, backoffBase: 1 } })).to.equal(0);
      expect(tries).to.equal(3);
    });
  });
});
