// Draws four associated models and their first rows, as lines of source.
const { array, object, quoted, times } = require('./dice');

const ROWS = 4;

/** The attributes that a model may have, each with its type and the values that it may be given. */
const COLUMNS = {
  name: { type: 'STRING', values: ["'ash'", "'Ash'", "'elm'", "'o_k'", "'10%'", `"it's"`, "''"] },
  score: { type: 'INTEGER', values: ['0', '1', '2', '7', '-3', "'7'"] },
  isOpen: { type: 'BOOLEAN', values: ['true', 'false'] },
  seenAt: {
    type: 'DATE',
    values: ["new Date('2020-03-04T05:06:07Z')", "'2021-01-01T00:00:00.250Z'", "'2019-12-31'"],
  },
  day: { type: 'DATEONLY', values: ["'2020-03-04'", "'2021-12-31'", "new Date('2020-06-01T12:00:00Z')"] },
  price: { type: 'DECIMAL(8, 2)', values: ['1.5', "'20.25'", '3', '0'] },
  ratio: { type: 'DOUBLE', values: ['0.5', '-1.25', '3'] },
  views: { type: 'BIGINT', values: ['5', "'12'", '4000000000'] },
  state: { type: "ENUM('new', 'old')", values: ["'new'", "'old'"] },
  meta: { type: 'JSON', values: ['{ size: 120 }', "{ size: 30, tag: 'a' }", '[1, 2]', '{}'] },
  note: { type: 'TEXT', values: ["'two\\nlines'", "'a\\\\b'", "'$1 ? :x'"] },
};

const LINKS = {
  User: [
    { as: 'posts', target: 'Post', kind: 'hasMany', one: 'Post' },
    { as: 'profile', target: 'Profile', kind: 'hasOne' },
    { as: 'reports', target: 'User', kind: 'hasMany', one: 'Report' },
    { as: 'boss', target: 'User', kind: 'belongsTo' },
  ],
  Post: [
    { as: 'user', target: 'User', kind: 'belongsTo' },
    { as: 'tags', target: 'Tag', kind: 'belongsToMany', one: 'Tag' },
  ],
  Tag: [{ as: 'posts', target: 'Post', kind: 'belongsToMany', one: 'Post' }],
  Profile: [{ as: 'user', target: 'User', kind: 'belongsTo' }],
};

const FOREIGN_KEYS = { User: 'bossId', Post: 'userId', Profile: 'userId' };

const ROW_HOOKS = ['Validate', 'Create', 'Update', 'Save', 'Destroy', 'Restore', 'Upsert'];
const BULK_HOOKS = ['BulkCreate', 'BulkUpdate', 'BulkDestroy', 'BulkRestore', 'Find'];
const HOOKS = [...ROW_HOOKS, ...BULK_HOOKS]
  .flatMap((name) => [`before${name}`, `after${name}`])
  .concat('beforeCount', 'validationFailed');

/** Hooks that do more than note their call. */
const ACTIVE_HOOKS = [
  'beforeCreate((row) => { row.score = (row.score ?? 0) + 100; })',
  "beforeUpdate((row) => { if (row.changed('name')) row.score = 50; })",
  "beforeSave((row) => { if (row.name === 'elm') throw new Error('no elms'); })",
  "beforeValidate((row) => { if (row.name === 'Ash') row.name = 'ash'; })",
  'beforeValidate((row) => { row.score = 9; })',
  'beforeBulkUpdate((options) => { options.attributes.score = 11; })',
  'beforeBulkUpdate((options) => { options.individualHooks = true; })',
  'beforeBulkDestroy((options) => { options.individualHooks = true; })',
  'beforeBulkCreate((rows) => { for (const row of rows) row.score = 12; })',
  'beforeUpsert((values) => { values.score = 13; })',
  'beforeFind((options) => { options.where = { [Op.and]: [options.where ?? {}, { id: { [Op.ne]: 2 } }] }; })',
  "afterCreate((row, { transaction }) => Tag.count({ transaction, hooks: false }).then((n) => note('tags', n)))",
  "afterUpdate((row) => note('was', row.previous('name'), row.previous('score')))",
  "afterDestroy((row) => { if (row.score === 7) throw new Error('kept'); })",
];

function valueOf(dice, column, nullPercent = 12) {
  return dice.chance(nullPercent) ? 'null' : dice.pick(COLUMNS[column].values);
}

/** Sequelize cannot create a table on MariaDB whose default is text that ends in `Z`. */
const defaultOf = (dice, column) => valueOf(dice, column, 0).replace(/^'.*Z'$/, 'new Date($&)');

function attributeOf(dice, column) {
  const isName = column === 'name';
  return `${column}: ${object(
    `type: DataTypes.${COLUMNS[column].type}`,
    dice.maybe(25, () => `defaultValue: ${defaultOf(dice, column)}`),
    dice.maybe(10, `field: 'the_${column.toLowerCase()}'`),
    isName && dice.maybe(20, "get() { return this.getDataValue('name')?.toUpperCase(); }"),
    isName && dice.maybe(20, "set(name) { this.setDataValue('name', name?.replace?.('m', 'k') ?? name); }"),
    isName && dice.maybe(20, 'validate: { notEmpty: true, len: [0, 3] }'),
    column === 'score' && dice.maybe(15, 'validate: { min: 0 }'),
  )}`;
}

function drawModel(dice, name) {
  const optional = Object.keys(COLUMNS).slice(2);
  const timestamps = dice.chance(60);
  return {
    name,
    columns: ['name', 'score', ...dice.some(optional, 30)],
    timestamps,
    paranoid: timestamps && dice.chance(45),
    hasLabel: dice.chance(25),
    links: LINKS[name],
    foreignKey: FOREIGN_KEYS[name],
  };
}

function definitionOf(dice, { name, columns, timestamps, paranoid, hasLabel }) {
  const attributes = object(
    'code: { type: DataTypes.STRING(8), unique: true }',
    ...columns.map((column) => attributeOf(dice, column)),
    hasLabel &&
      "label: { type: new DataTypes.VIRTUAL(DataTypes.STRING, ['name']), get() { return `<${this.name}>`; } }",
  );
  const defaultScope = dice.pick([
    '{ where: { score: { [Op.ne]: 2 } } }',
    "{ attributes: { exclude: ['code'] } }",
    "{ order: [['id', 'DESC']] }",
  ]);
  const options = object(
    `timestamps: ${timestamps}`,
    paranoid && 'paranoid: true',
    dice.maybe(30, 'underscored: true'),
    dice.maybe(12, 'version: true'),
    dice.maybe(20, `defaultScope: ${defaultScope}`),
    "scopes: { high: { where: { score: { [Op.gt]: 0 } } }, named: (name) => ({ where: { name } }), brief: { attributes: ['id', 'name'] } }",
  );
  return `const ${name} = sequelize.define('${name.toLowerCase()}', ${attributes}, ${options});`;
}

function associationsOf(dice) {
  const action = () => dice.maybe(40, () => `onDelete: '${dice.pick(['CASCADE', 'SET NULL'])}'`);
  const link = dice.pick(['{ timestamps: false }', '{}']);
  return [
    `User.hasMany(Post, ${object("as: 'posts', foreignKey: 'userId'", action(), dice.maybe(25, 'hooks: true'))});`,
    "Post.belongsTo(User, { as: 'user', foreignKey: 'userId' });",
    `User.hasOne(Profile, ${object("as: 'profile', foreignKey: 'userId'", action())});`,
    "Profile.belongsTo(User, { as: 'user', foreignKey: 'userId' });",
    "User.hasMany(User, { as: 'reports', foreignKey: 'bossId' });",
    "User.belongsTo(User, { as: 'boss', foreignKey: 'bossId' });",
    `const Link = sequelize.define('link', { weight: DataTypes.INTEGER }, ${link});`,
    "Post.belongsToMany(Tag, { as: 'tags', through: Link });",
    "Tag.belongsToMany(Post, { as: 'posts', through: Link });",
  ];
}

function parentOf(dice, model, index) {
  if (dice.chance(20)) return 'null';
  if (model === 'User') return index === 0 ? 'null' : dice.between(1, index);
  return model === 'Profile' ? index + 1 : dice.between(1, ROWS - 1);
}

function rowsOf(dice, { name, columns, timestamps, paranoid, foreignKey }) {
  const rows = times(ROWS, (index) =>
    object(
      `code: 'c${index + 1}'`,
      ...columns.map((column) => `${column}: ${valueOf(dice, column)}`),
      foreignKey && `${foreignKey}: ${parentOf(dice, name, index)}`,
      timestamps && 'createdAt: LONG_AGO, updatedAt: LONG_AGO',
      paranoid && dice.maybe(20, 'deletedAt: LONG_AGO'),
    ),
  );
  return `await ${name}.bulkCreate(${array(...rows)});`;
}

function linkRowsOf(dice) {
  const pairs = times(ROWS * ROWS, (index) => [Math.floor(index / ROWS) + 1, (index % ROWS) + 1]);
  const rows = dice
    .some(pairs, 35)
    .map(([post, tag]) => `{ postId: ${post}, tagId: ${tag}, weight: ${tag} }`);
  return `await Link.bulkCreate(${array(...rows)});`;
}

function hooksOf(dice, { name }) {
  return [
    dice.maybe(45, `noteHooks(${name}, ${array(...dice.some(HOOKS, 70).map(quoted))});`),
    ...dice.some(ACTIVE_HOOKS, 4).map((hook) => `${name}.${hook};`),
  ].filter(Boolean);
}

/** `setup` must run whole. Any line of `hooks` can be left out. */
function drawModels(dice) {
  const models = Object.keys(LINKS).map((name) => drawModel(dice, name));
  return {
    models: Object.fromEntries(models.map((model) => [model.name, model])),
    setup: [
      ...models.map((model) => definitionOf(dice, model)),
      ...associationsOf(dice),
      'await sequelize.sync();',
      ...models.map((model) => rowsOf(dice, model)),
      linkRowsOf(dice),
    ],
    hooks: [...models, { name: 'Link' }].flatMap((model) =>
      model.columns
        ? hooksOf(dice, model)
        : (dice.maybe(
            30,
            "noteHooks(Link, ['beforeBulkCreate', 'beforeBulkDestroy', 'beforeBulkUpdate']);",
          ) ?? []),
    ),
  };
}

module.exports = { drawModels, ROWS, valueOf };
