// A world of the query property test with many more rows, and finds that its generator draws on that world.
const generator = require('../../packages/test-harness/suite/associations/support/drawn-world');
const { fingerprint } = require('../side-by-side/load');

const ROWS = { ant: 20_000, bee: 50_000, cod: 100_000 };
/** A find without a limit is kept to this many roots, as an application's would be. */
const ROOTS = 50;

/** Choices that depend only on the words given. */
function chooserFor(...seed) {
  let drawn = 0;
  return generator.chooser(() => parseInt(fingerprint([seed, drawn++]), 16) / 2 ** 32);
}

/** Sequelize has no associations on composite keys, so such worlds are passed over. */
function worldOf(seed) {
  for (let attempt = 0; ; attempt++) {
    const world = generator.drawWorld(chooserFor('world', seed, attempt));
    if (world.tables.every(({ key }) => key.length === 1)) return world;
  }
}

const countOf = (table) => ROWS[table.name] ?? ROWS.bee;
const holderOf = (link) => (link.kind === 'belongsTo' ? link.source : link.target);
const keysIn = (table, links) => links.filter((link) => !link.through && holderOf(link) === table);

function define({ tables, links }, prefix, sequelize, { DataTypes: { INTEGER, STRING } }) {
  const models = {};
  for (const table of tables) {
    const indexed = ['size_class', ...keysIn(table, links).map(({ foreignKey }) => foreignKey[0])];
    const attributes = {
      id: { type: INTEGER, primaryKey: true },
      size: { type: INTEGER, field: 'size_class' },
      word: STRING(20),
      tag: STRING(20),
    };
    models[table.name] = sequelize.define(table.name, attributes, {
      tableName: prefix + table.name,
      paranoid: table.paranoid,
      createdAt: false,
      updatedAt: false,
      indexes: indexed.map((field) => ({ fields: [field] })),
    });
  }
  for (const { kind, as, source, target, foreignKey, otherKey, through } of links) {
    const options = { as, foreignKey: foreignKey[0], constraints: false };
    if (through) {
      const table = { tableName: prefix + through, timestamps: false, indexes: [{ fields: [...otherKey] }] };
      options.through = sequelize.define(through, { size: INTEGER }, table);
      options.otherKey = otherKey[0];
    }
    models[source.name][kind](models[target.name], options);
  }
  return models;
}

/** Sizes and words are those that the generator's conditions name, some common and some rare. */
function rows({ tables, links }, { among, even, moment, over, skewed, sometimes, text }) {
  const size = (salt) =>
    among(salt, [
      [0, 60],
      [1, 25],
      [2, 5],
    ]);
  const scattered = (number, table) => `1 + ${number} * 7723 % ${countOf(table)}`;
  const reference = (link) => {
    const salt = 20 + links.indexOf(link) * 2;
    const parent = link.kind === 'belongsTo' ? link.target : link.source;
    const key =
      link.kind === 'hasOne'
        ? `CASE WHEN n <= ${countOf(parent)} THEN ${scattered('n', parent)} END`
        : scattered(skewed(salt, countOf(parent)), parent);
    return [link.foreignKey[0], sometimes(salt + 1, 80, key)];
  };
  const own = tables.map((table, at) => {
    const columns = {
      id: 'n',
      size: size(1 + at * 3),
      word: among(2 + at * 3, [
        ["'ash'", 60],
        ["'elm'", 25],
        ["'e_m'", 4],
        ["'%$1?'", 1],
      ]),
      tag: text(table.name, 'n'),
      ...(table.paranoid && { deletedAt: sometimes(3 + at * 3, 10, moment(0)) }),
      ...Object.fromEntries(keysIn(table, links).map(reference)),
    };
    return [table.name, { count: countOf(table), columns }];
  });
  // Every other source has two targets, an odd one and an even one.
  const joins = links
    .filter(({ through }) => through)
    .map(({ through, source, target, foreignKey, otherKey }, at) => {
      const columns = {
        [foreignKey[0]]: `${over('n + 1', 2)} * 2`,
        [otherKey[0]]: `1 + n % 2 + ${even(40 + at, countOf(target) / 2)} * 2`,
        size: size(50 + at),
      };
      return [through, { count: countOf(source), columns }];
    });
  return Object.fromEntries([...own, ...joins]);
}

function whereOf(condition, Op) {
  if (!condition) return undefined;
  if (condition.logic) return { [Op[condition.logic]]: condition.parts.map((part) => whereOf(part, Op)) };
  const { path, column, operator, value } = condition;
  return { [path ? `$${path}.${column}$` : column]: { [Op[operator]]: value } };
}

const present = (options) =>
  Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));

/** Columns are always named plainly, also where the property test would write them as SQL. */
function optionsOf(node, narrow, Op) {
  const include = node.includes.map((child) =>
    present({
      association: child.link.as,
      required: child.required,
      separate: child.separate || undefined,
      through: child.throughWhere && { where: whereOf(child.throughWhere, Op) },
      ...optionsOf(child, narrow, Op),
      ...(child.hidden && { attributes: [] }),
    }),
  );
  return present({
    attributes: narrow ? ['id', 'tag'] : undefined,
    where: whereOf(node.where, Op),
    order: node.order?.map(({ path, column, descending }) => [
      ...(path ? path.split('.') : []),
      column,
      descending ? 'DESC' : 'ASC',
    ]),
    limit: node.limit,
    offset: node.offset,
    paranoid: node.withDeleted ? false : undefined,
    include: include.length > 0 ? include : undefined,
  });
}

function jobOf(world, seed, number) {
  const choose = chooserFor('find', seed, number);
  const query = generator.drawQuery(choose, world);
  const method = choose.chance(0.2) ? 'findAndCountAll' : 'findAll';
  const first = 1 + choose.below(countOf(query.table) - ROOTS);
  const options = (Op) => {
    const drawn = optionsOf(query, query.narrow, Op);
    if (drawn.limit !== undefined) return drawn;
    const range = { id: { [Op.between]: [first, first + ROOTS - 1] } };
    return { ...drawn, where: drawn.where ? { [Op.and]: [range, drawn.where] } : range };
  };
  return {
    name: String(number),
    call: `${query.table.name}.${method}`,
    options,
    run: (context) => context[query.table.name][method](options(context.Op)),
  };
}

module.exports = function suite({ seed }) {
  const world = worldOf(seed);
  const shape = [
    world.tables.map(({ name, paranoid }) => [name, paranoid]),
    world.links.map(({ kind, source, target }) => [kind, source.name, target.name]),
  ];
  // The tables are named for the world, so that one database can keep several.
  const name = `w${fingerprint(shape)}`;
  return {
    name,
    world,
    define: (sequelize, Library) => define(world, `${name}_`, sequelize, Library),
    rows: (expressions) => rows(world, expressions),
    job: (number) => jobOf(world, seed, Number(number)),
  };
};
