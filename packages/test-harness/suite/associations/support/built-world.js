// Makes the models and tables of a drawn world, and fills them.
const { DataTypes } = require('@rowan-orm/core');
const { KEY_KINDS, spellingsOf } = require('./key-kinds');

const WHOLE_NUMBERS = { type: () => DataTypes.INTEGER, value: (n) => n, respellings: [] };

/**
 * The oracle knows every `id` as a small number. The database gets it as a key of the table's kind, and each reference
 * to it in one of the spellings that the database takes for the same.
 */
async function keysOf(sequelize, tables, nextKind, abilities) {
  const keys = new Map();
  for (const table of tables) {
    const kind = nextKind();
    keys.set(table, { type: kind.type(abilities), spellings: await spellingsOf(sequelize, kind, abilities) });
  }
  return keys;
}

function spell(rows, name, spellings) {
  rows.forEach((row, at) => {
    if (row[name] !== null) row[name] = spellings[at % spellings.length](row[name]);
  });
}

/** The foreign keys that a table's rows hold. */
function foreignKeysIn(table, links) {
  return links
    .filter(
      ({ kind, source, target, through }) => !through && (kind === 'belongsTo' ? source : target) === table,
    )
    .map(({ foreignKey }) => foreignKey);
}

async function build(sequelize, { tables, links }, keys, indexed) {
  const models = new Map();
  for (const table of tables) {
    const key = Object.fromEntries(
      table.key.map((name) => [
        name,
        { type: name === 'id' ? keys.get(table).type : DataTypes.INTEGER, primaryKey: true },
      ]),
    );
    const attributes = {
      ...key,
      size: { type: DataTypes.INTEGER, field: 'size_class' },
      word: DataTypes.STRING(20),
      tag: DataTypes.STRING(20),
      ...table.attributes,
    };
    models.set(
      table,
      sequelize.define(table.name, attributes, {
        paranoid: table.paranoid,
        ...(table.scope && { defaultScope: { where: table.scope } }),
        indexes: indexed
          ? [['size_class'], ...foreignKeysIn(table, links)].map((fields, at) => ({
              name: `${table.name}_${at}`,
              fields,
            }))
          : [],
        createdAt: false,
        updatedAt: false,
      }),
    );
  }
  const filled = tables.map((table) => [
    models.get(table),
    table.rows.map((row) => ({ ...row, tag: tagOf(table, row) })),
  ]);
  const rowsOf = (table) => filled[tables.indexOf(table)][1];
  for (const table of tables) spell(rowsOf(table), 'id', keys.get(table).spellings.slice(0, 1));
  links.forEach(({ kind, as, source, target, foreignKey, otherKey, through, joinRows, scope }, at) => {
    const join = through && sequelize.define(through, { size: DataTypes.INTEGER }, { timestamps: false });
    // The tables refer to each other in circles, so only some join tables get constraints.
    const constraints = !!through && source !== target && at % 2 === 0;
    const options = { as, foreignKey, otherKey, through: join, constraints, scope };
    models.get(source)[kind](models.get(target), options);
    const [holder, referenced] = kind === 'belongsTo' ? [source, target] : [target, source];
    const rows = join ? joinRows.map((row) => ({ ...row })) : rowsOf(holder);
    spell(rows, foreignKey.at(-1), keys.get(referenced).spellings);
    if (!join) return;
    spell(rows, otherKey.at(-1), keys.get(target).spellings);
    filled.push([join, rows]);
  });
  await sequelize.sync({ force: true });
  for (const [model, rows] of filled) await model.bulkCreate(rows);
  return models;
}

const tagOf = (table, row) => `${table.name}${table.key.map((name) => row[name]).join('/')}`;

/** Gives a function that builds one world after another, and resolves with the model of each table. */
function worldBuilder({ abilities, supports }, seed) {
  // Dealt in turn, so that a short run has every kind. One table in four has plain numbers.
  const kinds = KEY_KINDS.filter(({ need }) => !need || supports(need));
  let [dealt, awkward, worlds] = [seed, seed, 0];
  const nextKind = () => (dealt++ % 4 === 0 ? WHOLE_NUMBERS : kinds[awkward++ % kinds.length]);
  return async (sequelize, world) => {
    const keys = await keysOf(sequelize, world.tables, nextKind, abilities);
    // Some strategies are chosen only where a model declares an index.
    return build(sequelize, world, keys, worlds++ % 3 !== 2);
  };
}

module.exports = { tagOf, worldBuilder };
