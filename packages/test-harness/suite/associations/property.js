const { inspect } = require('node:util');
const { DataTypes, Op } = require('@rowan-orm/core');
const { chapter, expect, test } = require('@rowan-orm/test-harness');
const fc = require('fast-check');
const { chooser, drawQuery, drawWorld } = require('./support/drawn-world');
const { KEY_KINDS, spellingsOf } = require('./support/key-kinds');
const { labelOf, writtenColumn, writtenCondition } = require('./support/drawn-sql');
const { answer } = require('./support/oracle');

// ROWAN_PROPERTY_QUERIES and ROWAN_PROPERTY_SEED make a longer or another run.
const QUERIES = Number(process.env.ROWAN_PROPERTY_QUERIES ?? 240);
const SEED = Number(process.env.ROWAN_PROPERTY_SEED ?? 2718);
const QUERIES_PER_WORLD = QUERIES > 1000 ? 100 : 40;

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
    };
    models.set(
      table,
      sequelize.define(table.name, attributes, {
        paranoid: table.paranoid,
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
  links.forEach(({ kind, as, source, target, foreignKey, otherKey, through, joinRows }, at) => {
    const join = through && sequelize.define(through, { size: DataTypes.INTEGER }, { timestamps: false });
    // The tables refer to each other in circles, so only some join tables get constraints.
    const constraints = !!through && source !== target && at % 2 === 0;
    models.get(source)[kind](models.get(target), { as, foreignKey, otherKey, through: join, constraints });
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

/** @param at The table that paths start from: its `alias`, and how to `quote` a name. */
function whereOf(condition, at) {
  if (!condition) return undefined;
  if (condition.logic) return { [Op[condition.logic]]: condition.parts.map((part) => whereOf(part, at)) };
  const { path, column, operator, value } = condition;
  const written = at && writtenCondition(condition, at);
  return written ?? { [path ? `$${path}.${column}$` : column]: { [Op[operator]]: value } };
}

const orderOf = (order, at) =>
  order?.map((term) => {
    const { path, column, descending } = term;
    const written = at && writtenColumn(term, at);
    return [
      ...(written ? [written] : [...(path ? path.split('.') : []), column]),
      descending ? 'DESC' : 'ASC',
    ];
  });

/** Only the root's clauses are written as SQL, since a separate include has aliases of its own. */
function optionsOf(node, narrow, at) {
  const labels = node.label ? [[labelOf(node.label, at).expression, 'label']] : [];
  return {
    attributes: narrow ? ['tag', ...labels] : node.label && { include: labels },
    where: whereOf(node.where, at),
    order: orderOf(node.order, at),
    limit: node.limit,
    offset: node.offset,
    paranoid: !node.withDeleted,
    include: node.includes.map((include) => ({
      ...optionsOf(include, narrow),
      ...(include.hidden && { attributes: [] }),
      association: include.link.as,
      required: include.required,
      separate: include.separate || undefined,
      through: { where: whereOf(include.throughWhere), ...(include.hidden && { attributes: [] }) },
    })),
  };
}

/** Trees as nested tags. A collection whose order the query leaves open is sorted. */
function outline(trees, table, includes, tagFor, ordered) {
  return trees.map((tree) => {
    const shown = includes.filter((include) => !include.hidden);
    const children = shown.map((include) => {
      const { as, target } = include.link;
      const value = tree[as];
      const rows = outline(
        [value ?? []].flat(),
        target,
        include.includes,
        tagFor,
        ordered && !include.separate,
      );
      return `${as.slice(0, 5)}${Array.isArray(value) ? '*' : value === null ? '-' : ''}[${ordered || include.separate ? rows : rows.toSorted()}]`;
    });
    return `${tagFor(tree, table)}(${children.join(' ')})`;
  });
}

async function check(model, query, nullsSort, streamed) {
  const quote = (name) => model.sequelize.getQueryInterface().quoteIdentifier(name);
  const at = { alias: model.name, table: model.tableName, quote };
  const options = optionsOf(query, query.narrow, at);
  const expected = answer(query, nullsSort);
  const shown = (trees, tagFor) => outline(trees, query.table, query.includes, tagFor, query.sortsChildren);
  const wanted = shown(expected.page, ({ row }, table) => tagOf(table, row));
  try {
    const { count, rows } = await model.findAndCountAll(options);
    expect(shown(rows, (row) => row.tag)).to.deep.equal(wanted);
    expect(count).to.equal(expected.count);
    if (query.label) {
      const { valueOf } = labelOf(query.label, at);
      expect(rows.map((row) => String(row.get('label')))).to.deep.equal(
        expected.page.map(({ row }) => String(valueOf(row, query.table))),
      );
    }
    // A stream refuses only an order by a collection that the condition also names.
    if (!streamed || (query.where && query.order.some(({ path }) => path))) return wanted.length;
    const read = [];
    for await (const row of model.stream({ ...options, batchSize: 3 })) read.push(row);
    expect(
      shown(read, (row) => row.tag),
      'streamed',
    ).to.deep.equal(wanted);
    return wanted.length;
  } catch (error) {
    const details = [
      inspect(options, { depth: 12, breakLength: 160 }),
      error.sql ?? model.toSql(options).sql,
      inspect(error.actual),
      inspect(error.expected),
    ];
    throw new Error(`${error.message}\n${details.join('\n')}`, { cause: error });
  }
}

chapter('drawn queries', () => {
  test(
    'give what a plain evaluation in memory gives',
    { timeout: 60_000 + QUERIES * 300 },
    async ({ open, capabilities, abilities, supports }) => {
      let [found, worlds] = [0, 0];
      // Dealt in turn, so that a short run has every kind. One table in four has plain numbers.
      const kinds = KEY_KINDS.filter(({ need }) => !need || supports(need));
      let [dealt, awkward] = [SEED, SEED];
      const nextKind = () => (dealt++ % 4 === 0 ? WHOLE_NUMBERS : kinds[awkward++ % kinds.length]);
      const numbers = fc.noBias(fc.infiniteStream(fc.integer({ min: 0, max: 2 ** 30 - 1 })));
      const agrees = async (stream) => {
        const choose = chooser(() => stream.next().value / 2 ** 30);
        const world = drawWorld(choose);
        const sequelize = open({ logging: false, planCacheSize: choose.chance(0.3) ? 0 : undefined });
        try {
          const models = await build(
            sequelize,
            world,
            await keysOf(sequelize, world.tables, nextKind, abilities),
            // Some strategies are chosen only where a model declares an index.
            worlds++ % 3 !== 2,
          );
          for (let done = 0; done < QUERIES_PER_WORLD; done++) {
            const query = drawQuery(choose, world);
            found += await check(models.get(query.table), query, capabilities.nullsSort, done % 4 === 0);
          }
          await sequelize.drop();
        } finally {
          await sequelize.close();
        }
      };
      const numRuns = Math.ceil(QUERIES / QUERIES_PER_WORLD);
      const run = await fc.check(fc.asyncProperty(numbers, agrees), {
        seed: SEED,
        numRuns,
        endOnFailure: true,
      });
      if (run.failed) throw run.errorInstance;
      expect(found, 'rows found').to.be.above(QUERIES / 2);
    },
  );
});
