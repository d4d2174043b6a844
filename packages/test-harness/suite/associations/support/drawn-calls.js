// Draws whole calls that compose queries. Each is a function that makes the call, compares the outcome with the one in
// memory, and resolves with the number of rows that it was about.
const { inspect } = require('node:util');
const { DataTypes } = require('@rowan-orm/core');
const { expect } = require('@rowan-orm/test-harness');
const { tagOf } = require('./built-world');
const { checkFind } = require('./checked-find');
const { drawSelect, drawSetOperation, drawTable, valuesOf } = require('./drawn-tables');
const {
  drawCondition,
  drawLifting,
  drawMeasure,
  drawNumber,
  modelSource,
  NAMES,
  NUMBERS,
  using,
} = require('./drawn-terms');
const { drawLink, drawQuery, drawWorld } = require('./drawn-world');
const { matches, rounded } = require('./oracle');

/** The names under which draws note their forms. */
function formsOf({ commonTables, windowFunctions, setOperators = [] }) {
  return [
    ...['some', 'none', 'every', 'countOf', 'sumOf', 'minOf', 'maxOf', 'avgOf'],
    ...['belongsTo', 'hasOne', 'hasMany', 'belongsToMany', 'self-association', 'composite key'],
    ...['in', 'notIn', 'exists', 'scalar', 'outer', 'case', 'coalesce', 'nullIf', 'arithmetic', 'concat'],
    ...['aggregate', 'distinct', 'filter', 'group', 'derivedTable', 'join', 'update', 'destroy'],
    ...setOperators,
    ...(windowFunctions ? ['window', 'distinctOn'] : []),
    ...(commonTables ? ['cte', 'ancestors', 'descendants', 'cycle'] : []),
  ];
}

/** A world with more to compute with, with scopes, and with an association of each table with itself. */
function drawComposedWorld(choose) {
  const { tables, links } = drawWorld(choose);
  for (const table of tables) {
    links.push(drawLink(choose, [table], links.length));
    table.attributes = {
      amount: DataTypes.INTEGER,
      name: { type: DataTypes.STRING(20), field: 'short_name' },
      shown: DataTypes.INTEGER,
      linked: DataTypes.INTEGER,
    };
    if (choose.chance(0.3)) table.scope = { shown: 1 };
    for (const row of table.rows) {
      const [shown, linked] = [choose.chance(0.75), choose.chance(0.75)].map(Number);
      const [amount, name] = [NUMBERS, NAMES].map((some) => choose.one([null, ...some]));
      Object.assign(row, { amount, name, shown, linked, tag: tagOf(table, row) });
    }
  }
  for (const link of links) if (link.kind !== 'belongsTo' && choose.chance(0.2)) link.scope = { linked: 1 };
  return { tables, links };
}

/** Puts a drawn condition in place of a find's or an include's, or beside it. */
function addCondition(draw, node, table, depth) {
  const added = drawCondition(draw, [modelSource(draw, table)], depth);
  const logic = draw.choose.one(['and', 'or', 'or', undefined]);
  node.where = node.where && logic ? { logic, parts: [node.where, added] } : added;
}

function addToIncludes(draw, includes) {
  for (const include of includes) {
    const { target } = include.link;
    if (draw.choose.chance(0.3)) addCondition(draw, include, target, 1);
    if (include.separate && draw.choose.chance(0.4)) include.order.unshift(drawSortTerm(draw, target));
    addToIncludes(draw, include.includes);
  }
}

const drawSortTerm = (draw, table) => ({
  ...drawMeasure(draw, [modelSource(draw, table)], 1),
  descending: draw.choose.chance(0.5),
});

/** A find with includes, a page and a count, as the plain test draws it, and with terms put in. */
function drawFind(draw) {
  const { choose, world, models, capabilities } = draw;
  const query = { ...drawQuery(choose, world), composed: true };
  const sources = [modelSource(draw, query.table)];
  if (choose.chance(0.8)) addCondition(draw, query, query.table, choose.one([1, 2, 2, 3]));
  addToIncludes(draw, query.includes);
  if (choose.chance(0.4)) query.order.unshift(drawSortTerm(draw, query.table));
  if (choose.chance(0.5)) query.computed = drawMeasure(draw, sources, 2);
  if (capabilities.windowFunctions && choose.chance(0.15)) {
    query.distinctOn = using(draw, 'distinctOn', [drawNumber(draw, sources, choose.below(2))]);
    query.order = query.order.filter(({ path }) => !path);
    query.sortsChildren = false;
  }
  const streamed = choose.chance(0.15);
  return () => checkFind(models.get(query.table), query, capabilities.nullsSort, streamed);
}

/** Runs `compare` with the options that log its SQL, and adds that SQL to a failure. */
async function explained(compare) {
  const statements = [];
  try {
    return await compare({ logging: (sql) => statements.push(sql) });
  } catch (error) {
    const sides = 'actual' in error ? [error.actual, error.expected].map((side) => JSON.stringify(side)) : [];
    const values = error.parameters ? [inspect(error.parameters)] : [];
    throw new Error([error.message, ...statements, ...values, ...sides].join('\n'), { cause: error });
  }
}

function drawReport(draw) {
  const { choose, capabilities } = draw;
  const combined = () => {
    const { query, rows } = drawSetOperation(draw, 1);
    return { from: query, rows };
  };
  const source = choose.one([
    () => modelSource(draw, choose.one(draw.world.tables)),
    () => drawTable(draw, 1),
    ...(capabilities.setOperators?.length > 0 ? [combined] : []),
  ])();
  const { options, rows, ordered } = drawSelect(draw, source, source.table ? 2 : 1);
  const counts = choose.chance(0.2);
  const shown = (some) => {
    const lines = some.map((row) => JSON.stringify(valuesOf(row).map(rounded)));
    return ordered ? lines : lines.toSorted();
  };
  return () =>
    explained(async (logged) => {
      const found = await source.from.findAll({ ...options, ...(source.table && { raw: true }), ...logged });
      expect(shown(found)).to.deep.equal(shown(rows));
      if (counts) expect(await source.from.count(logged)).to.equal(source.rows.length);
      return rows.length;
    });
}

/** An update or a destroy, which is rolled back. Its condition and its value see the rows as they were before it. */
function drawWrite(draw) {
  const { choose } = draw;
  const table = choose.one(draw.world.tables);
  const source = modelSource(draw, table);
  const where = drawCondition(draw, [source], choose.one([1, 2, 2]));
  const amount = choose.chance(0.6) && drawNumber(draw, [source], choose.one([1, 1, 2]));
  const isInScope = choose.chance(0.2);
  const model = isInScope ? source.from.scope('defaultScope', { where: where.built }) : source.from;
  const chosen = source.rows.filter((row) => where.of([row]));
  const line = (row) => `${row.tag}: ${row.amount}${row.deletedAt ? ', deleted' : ''}`;
  const written = (row) => {
    if (amount) return { ...row, amount: amount.of([row]) };
    return table.paranoid ? { ...row, deletedAt: true } : [];
  };
  const left = table.rows.flatMap((row) => (chosen.includes(row) ? written(row) : row));
  draw.forms.add(amount ? 'update' : 'destroy');
  return () =>
    explained(async (logged) => {
      const transaction = await model.sequelize.transaction();
      try {
        const options = { where: isInScope ? {} : where.built, transaction, ...logged };
        const count = await (amount
          ? model.update({ amount: amount.built }, options)
          : model.destroy(options));
        const stored = await source.from.unscoped().findAll({ paranoid: false, transaction });
        expect(stored.map(line).sort()).to.deep.equal(left.map(line).sort());
        if (!amount) expect(count).to.equal(chosen.length);
        return chosen.length;
      } finally {
        await transaction.rollback();
      }
    });
}

/** The rows that a walk reaches, nearest first, and whether it met a row again. */
function walked(lifting, start, follow, maxDepth = Infinity) {
  const { rows } = lifting.link.target;
  const seen = new Set([start]);
  let [level, metAgain] = [[start], false];
  for (let depth = 0; depth < maxDepth && level.length > 0; depth++) {
    const next = level.flatMap((row) => matches(lifting, row)).filter((row) => !follow || follow.of([row]));
    metAgain ||= next.some((row) => seen.has(row));
    level = rows.filter((row) => next.includes(row) && !seen.has(row)).sort(byTag);
    for (const row of level) seen.add(row);
  }
  return { reached: [...seen].slice(1), metAgain };
}

const byTag = (left, right) => (left.tag < right.tag ? -1 : 1);

function drawWalk(draw) {
  const { choose, values, capabilities } = draw;
  const links = draw.world.links.filter(
    ({ source, target, through }) => source === target && (!through || capabilities.distinctRecursion),
  );
  if (links.length === 0) return drawFind(draw);
  const link = choose.one(links);
  const source = modelSource(draw, link.source);
  const method = link.through
    ? choose.one(['ancestors', 'descendants'])
    : link.kind === 'belongsTo'
      ? 'ancestors'
      : 'descendants';
  const lifting = drawLifting(draw, link);
  const [where, follow] = [0, 1].map(() =>
    choose.chance(0.25) ? drawCondition(draw, [source], choose.below(2)) : undefined,
  );
  const maxDepth = choose.chance(0.35) ? values.one([0, 1, 2, 2, 3, 500]) : undefined;
  const limit = choose.chance(0.2) ? 1 + values.below(3) : undefined;
  const start = values.one(link.source.rows);
  const { reached, metAgain } = walked(lifting, start, follow, maxDepth);
  const wanted = (link.through ? reached.toSorted(byTag) : reached)
    .filter((row) => !where || where.of([row]))
    .slice(0, limit);
  draw.forms.add(method);
  if (metAgain) draw.forms.add('cycle');
  return () =>
    explained(async (logged) => {
      const row = await source.from.unscoped().findOne({ where: { tag: start.tag }, paranoid: false });
      const options = { ...lifting.options, where: where?.built, follow: follow?.built, maxDepth, limit };
      const found = await source.from.associations[link.as][method](row, { ...options, ...logged });
      expect(found.map(({ tag }) => tag)).to.deep.equal(wanted.map(({ tag }) => tag));
      return wanted.length;
    });
}

function drawCall(given) {
  // A subquery can read a drawn table, whose own terms can have subqueries.
  const draw = { ...given, tables: [], table: (depth) => drawTable(draw, depth, true) };
  const walks = draw.capabilities.commonTables ? [drawWalk] : [];
  return draw.choose.one([
    drawFind,
    drawFind,
    drawFind,
    drawReport,
    drawReport,
    drawReport,
    drawWrite,
    ...walks,
  ])(draw);
}

module.exports = { drawCall, drawComposedWorld, formsOf };
