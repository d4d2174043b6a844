const Rowan = require('@rowan-orm/core');
const { chapter, expect, rejection, setup, test } = require('@rowan-orm/test-harness');
const { withNotes } = require('./support/fixtures');

const { AssociationError, DataTypes, EagerLoadingError, fn, InstanceError, Op, QueryError, Sequelize } =
  Rowan;

/** For each code, the exact class of the error and a call that makes the mistake. */
const MISTAKES = {
  ROWAN_INVALID_CONFIG: [TypeError, ({ open }) => open({ logging: 'yes' })],
  ROWAN_INVALID_URL: [Error, () => new Sequelize('://nowhere')],
  ROWAN_DIALECT_NOT_FOUND: [Error, () => new Sequelize({})],
  ROWAN_CLOSED: [
    Error,
    async ({ open }) => {
      const other = open();
      await other.close();
      await other.authenticate();
    },
  ],
  ROWAN_INVALID_MODEL: [Error, ({ sequelize }) => sequelize.define('pin', {}, { createdAt: '' })],
  ROWAN_INVALID_DATA_TYPE: [Error, ({ sequelize }) => sequelize.define('pin', { head: { type: undefined } })],
  ROWAN_MODEL_NOT_DEFINED: [Error, ({ sequelize }) => sequelize.model('absent')],
  ROWAN_INVALID_ASSOCIATION: [AssociationError, ({ Note }) => Note.belongsToMany(Note, { through: 'links' })],
  ROWAN_NAME_CONFLICT: [Error, ({ Note }) => Note.belongsTo(Note, { as: 'body' })],
  ROWAN_UNKNOWN_SCOPE: [Rowan.SequelizeScopeError, ({ Note }) => Note.scope('absent')],
  ROWAN_INVALID_HOOK: [TypeError, ({ Note }) => Note.addHook('beforeSave', 'named', 7)],
  ROWAN_NOT_PARANOID: [Error, ({ Note }) => Note.restore({ where: {} })],
  ROWAN_INVALID_ARGUMENT: [TypeError, ({ Note }) => Note.bulkCreate({ body: 'a' })],
  ROWAN_INVALID_OPTION: [TypeError, ({ Note }) => Note.findAll({ timeout: 'soon' })],
  ROWAN_CONFLICTING_OPTIONS: [Error, ({ Note }) => Note.destroy({ truncate: true, where: { id: 1 } })],
  ROWAN_INVALID_VALUE: [TypeError, ({ Note }) => Note.findAll({ where: { id: { [Op.eq]: [1] } } })],
  ROWAN_UNDEFINED_VALUE: [Error, ({ Note }) => Note.findAll({ where: { id: undefined } })],
  ROWAN_UNSUPPORTED_FEATURE: [
    Rowan.UnsupportedFeatureError,
    ({ sequelize }) => sequelize.getQueryInterface().setIsolationLevel(),
  ],
  ROWAN_INVALID_WHERE: [Error, ({ Note }) => Note.findAll({ where: 'id = 1' })],
  ROWAN_INVALID_ATTRIBUTES: [QueryError, ({ Note }) => Note.findAll({ attributes: [] })],
  ROWAN_INVALID_ORDER: [Error, ({ Note }) => Note.findAll({ order: [['id', 'sideways']] })],
  ROWAN_INVALID_LIMIT: [TypeError, ({ Note }) => Note.findAll({ limit: -1 })],
  ROWAN_INVALID_INCLUDE: [Error, ({ Note }) => Note.findAll({ include: [7] })],
  ROWAN_UNKNOWN_ASSOCIATION: [EagerLoadingError, ({ Note }) => Note.findAll({ include: 'absent' })],
  ROWAN_INVALID_EXPRESSION: [Error, ({ Note }) => Note.findAll({ order: [fn('1 + abs', 1)] })],
  ROWAN_INVALID_CURSOR: [QueryError, ({ Note }) => Note.paginate({ limit: 1, after: 'torn' })],
  ROWAN_MISSING_PARAMETER: [Error, ({ sequelize }) => sequelize.query('SELECT :a', { replacements: {} })],
  ROWAN_MISSING_WHERE: [Error, ({ Note }) => Note.destroy()],
  ROWAN_ATTRIBUTE_NOT_LOADED: [Error, ({ Note }) => Note.build({}, { isNewRecord: false }).destroy()],
  ROWAN_ROW_NOT_FOUND: [InstanceError, ({ Note }) => Note.build({ id: 9 }, { isNewRecord: false }).reload()],
  ROWAN_TRANSACTION_FINISHED: [
    Error,
    async ({ sequelize, Note }) =>
      Note.count({ transaction: await sequelize.transaction(async (own) => own) }),
  ],
  ROWAN_TRANSACTION_NOT_STARTED: [
    Error,
    ({ sequelize, Note }) => Note.count({ transaction: new Rowan.Transaction(sequelize, {}) }),
  ],
  ROWAN_INVALID_SCHEMA_DEFINITION: [
    Error,
    ({ sequelize }) => sequelize.getQueryInterface().addConstraint('notes', { fields: ['body'] }),
  ],
  ROWAN_UNKNOWN_TABLE: [Error, ({ sequelize }) => sequelize.getQueryInterface().describeTable('absent')],
  ROWAN_UNKNOWN_COLUMN: [
    Error,
    ({ sequelize }) => sequelize.getQueryInterface().renameColumn('notes', 'a', 'b'),
  ],
  ROWAN_DATABASE_MISMATCH: [Error, ({ sequelize }) => sequelize.sync({ match: /^no such name$/ })],
};

chapter('error codes', () => {
  setup(withNotes);

  for (const [code, [ErrorClass, mistake]] of Object.entries(MISTAKES)) {
    test(`${code} marks its mistake`, async (context) => {
      const error = await rejection(() => mistake(context), { code });
      expect(error.constructor).to.equal(ErrorClass);
    });
  }

  test('mark any query of a model whose init has not run', async () => {
    class Draft extends Rowan.Model {}
    const all = { where: {} };
    const calls = [
      ...'findAll findOne findAndCountAll findOrCreate count toSql explain paginate destroy restore truncate sync drop'
        .split(' ')
        .map((method) => () => Draft[method](all)),
      () => Draft.findByPk(1),
      () => Draft.stream().next(),
      () => Draft.max('id'),
      () => Draft.create({}),
      () => Draft.update({ id: 1 }, all),
      () => Draft.increment('id', all),
    ];
    for (const call of calls) await rejection(call, { code: 'ROWAN_MODEL_NOT_DEFINED' });
  });

  test('mark an update or an upsert without values', async ({ Note }) => {
    await rejection(Note.update(undefined, { where: {} }), { code: 'ROWAN_INVALID_ARGUMENT' });
    await rejection(Note.update(), { code: 'ROWAN_MISSING_WHERE' });
    await rejection(Note.upsert(null), { code: 'ROWAN_INVALID_ARGUMENT' });
  });

  test('spare an upsert of defaults that runs no hooks', async ({ sequelize }) => {
    const Pin = await sequelize
      .define('pin', { head: { type: DataTypes.STRING, defaultValue: 'flat' } })
      .sync();
    await Pin.upsert(undefined, { hooks: false });
    expect(await Pin.count({ where: { head: 'flat' } })).to.equal(1);
  });

  test('leave the name alone, and the stack starting where the mistake was found', async ({ sequelize }) => {
    const { stack } = await rejection(() => sequelize.model('absent'), { code: 'ROWAN_MODEL_NOT_DEFINED' });
    const [heading, firstFrame] = stack.split('\n');
    expect(heading).to.equal('Error: absent has not been defined');
    expect(firstFrame).to.match(/^ +at \S*\.model /);
  });

  test('are not on errors of validation, of the database or of an empty result', async ({
    sequelize,
    Note,
  }) => {
    const Pin = sequelize.define('pin', { head: { type: DataTypes.STRING, allowNull: false } });
    await Note.create({ body: 'a' });
    const errors = [
      await rejection(Pin.build().validate(), Rowan.ValidationError),
      await rejection(Note.create({ body: 'a' }), Rowan.UniqueConstraintError),
      await rejection(sequelize.query('SELECT * FROM absent'), Rowan.DatabaseError),
      await rejection(Note.findByPk(9, { rejectOnEmpty: true }), Rowan.EmptyResultError),
    ];
    for (const error of errors) expect(error).not.to.have.property('code');
  });
});
