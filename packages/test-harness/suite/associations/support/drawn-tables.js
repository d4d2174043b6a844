// Draws selects, and tables made of them. All have the same three columns, so that any can be read or combined with any.
const rowan = require('@rowan-orm/core');
const terms = require('./drawn-terms');
const { cut, firstOfEach, groupsOf } = require('./oracle');

const { attrs, cte, derivedTable, expr } = rowan;
const { column, drawAggregate, drawCondition, drawNumber, drawOrder, drawText, kept, modelSource, using } =
  terms;
const { drawArithmetic, WHOLE_FOLDS, within } = terms;

const COLUMNS = ['size', 'amount', 'name'];

const valuesOf = (row) => COLUMNS.map((name) => row[name]);

const drawOutputs = (draw, sources, depth) => [
  drawNumber(draw, sources, draw.choose.below(depth + 1)),
  drawNumber(draw, sources, depth),
  drawText(draw, sources, draw.choose.below(depth + 1)),
];

// Each shape gives its `outputs`, the `items` that their `of` takes, and further `options` of the find.

function plain(draw, sources, depth, items) {
  return { outputs: drawOutputs(draw, sources, depth), items };
}

function distinct(draw, sources, depth, items) {
  const keys = [drawNumber(draw, sources, draw.choose.below(2))];
  if (draw.choose.chance(0.3)) keys.push(column(sources, 'name'));
  return using(draw, 'distinctOn', {
    ...plain(draw, sources, depth, items),
    options: { distinctOn: keys.map(({ built }) => built) },
    thin: (sorted) => firstOfEach(sorted, (rows) => keys.map((key) => key.of(rows))),
  });
}

function grouped(draw, sources, depth, items) {
  const { choose } = draw;
  const aggregate = () => drawAggregate(draw, sources, choose.below(depth + 1), choose.one(WHOLE_FOLDS));
  const text = drawAggregate(draw, sources, 0, choose.one(['min', 'max']), { text: true });
  if (choose.chance(0.25)) return { outputs: [aggregate(), aggregate(), text], items: [items] };
  // A group by a subquery needs an alias that is no column's name, and a query's table has a column `size`.
  const key = sources[0].table
    ? drawNumber(draw, sources, choose.below(2))
    : drawArithmetic(draw, sources, 0);
  const tested = choose.chance(0.4) && drawAggregate(draw, sources, 0, choose.one([...WHOLE_FOLDS, 'avg']));
  const least = draw.values.below(3);
  return using(draw, 'group', {
    outputs: [{ built: key.built, of: ([rows]) => key.of(rows) }, aggregate(), text],
    items: groupsOf(items, key.of).filter((group) => !tested || (tested.of(group) ?? -1) >= least),
    options: { group: [key.built], ...(tested && { having: tested.built.gte(least) }) },
  });
}

/** Which of some groups of nearly equal size a place is in. The larger groups come first. */
function tileOf(at, count, groups) {
  let end = 0;
  for (let tile = 1; ; tile++) {
    end += Math.floor(count / groups) + (tile <= count % groups ? 1 : 0);
    if (at < end) return tile;
  }
}

/** A window function, whose `of` takes the sorted partition, a place in it and the order's comparison. */
function drawWindowFunction(draw, sources) {
  const { choose, values } = draw;
  const value = drawNumber(draw, sources, choose.below(2));
  const steps = 1 + values.below(3);
  const at = (all, place) => (all[place] ? value.of(all[place]) : null);
  const earlier = (all, place, between) => all.filter((rows) => between(rows, all[place]) < 0);
  const folded = drawAggregate(draw, sources, 0, choose.one(WHOLE_FOLDS), { mayBeDistinct: false });
  const [from, to] = [choose.one([null, -steps, 0]), choose.one([null, 0, steps])];
  const framed = (all, place) =>
    all.slice(from === null ? 0 : Math.max(0, place + from), to === null ? undefined : place + to + 1);
  return choose.one([
    { built: expr.rowNumber(), of: (_all, place) => place + 1 },
    { built: expr.ntile(steps), of: (all, place) => tileOf(place, all.length, steps) },
    { built: value.built.lag(steps), of: (all, place) => at(all, place - steps) },
    { built: value.built.lead(steps), of: (all, place) => at(all, place + steps) },
    { built: value.built.firstValue(), of: (all) => at(all, 0) },
    { built: value.built.lastValue(), of: (all) => at(all, all.length - 1) },
    { built: folded.built, frame: { rows: [from, to] }, of: (all, place) => folded.of(framed(all, place)) },
    { built: expr.rank(), takesTies: true, of: (...place) => earlier(...place).length + 1 },
    {
      built: expr.denseRank(),
      takesTies: true,
      of: (all, place, between) =>
        all.slice(0, place).filter((rows, each) => between(rows, all[each + 1]) < 0).length + 1,
    },
    {
      built: folded.built,
      takesTies: true,
      of: (all, place, between) => folded.of(all.filter((rows) => between(rows, all[place]) <= 0)),
    },
  ]);
}

function windowed(draw, sources, depth, items) {
  const { built, of, frame, takesTies } = drawWindowFunction(draw, sources);
  const key = draw.choose.chance(0.6) && drawNumber(draw, sources, draw.choose.below(2));
  const settling = takesTies ? [] : sources[0].table ? ['tag'] : COLUMNS;
  const first = drawNumber(draw, sources, draw.choose.below(2));
  const order = drawOrder(draw, [first, ...settling.map((name) => column(sources, name))]);
  const window = {
    built: built.over({ ...(key && { partitionBy: key.built }), order: order.built, ...frame }),
    of(rows) {
      const partition = order.sort(items.filter((other) => !key || key.of(other) === key.of(rows)));
      return of(partition, partition.indexOf(rows), order.between);
    },
  };
  // Of two equal rows either may come first in a window, so a second one, in the order, could differ from this.
  return using(draw, 'window', {
    outputs: drawOutputs(draw, sources, depth).with(1, window),
    items,
    unordered: true,
  });
}

function joined(draw, sources, depth, items) {
  const other = drawTable(draw, 0);
  const kind = draw.choose.one(['innerJoin', 'leftJoin']);
  const [own, theirs] = [column(sources, 'size'), attrs(other.from)];
  const pairs = items.flatMap(([row]) => {
    const found = other.rows.filter(({ size }) => size !== null && size === row.size);
    return (found.length === 0 && kind === 'leftJoin' ? [{ amount: null }] : found).map((match) => [
      match,
      row,
    ]);
  });
  return using(draw, 'join', {
    outputs: drawOutputs(draw, sources, depth).with(1, {
      built: theirs.amount,
      of: ([match]) => match.amount,
    }),
    items: pairs,
    options: { join: rowan[kind](other.from, { size: own.built }) },
  });
}

/** The options of a find on a source, with the rows that it gives, and whether their order is settled. */
function drawSelect(draw, source, depth) {
  const { choose, values, capabilities } = draw;
  const where = choose.chance(0.45) ? drawCondition(draw, [source], depth) : undefined;
  const shapes = [
    plain,
    plain,
    grouped,
    grouped,
    ...(capabilities.windowFunctions ? [windowed, windowed, distinct] : []),
  ];
  const shape = choose.one(depth > 0 ? [...shapes, joined] : shapes);
  const { outputs, items, options, thin, unordered } = shape(
    draw,
    [source],
    depth,
    kept(within([], source.rows), where),
  );
  const order =
    !unordered &&
    (thin || choose.chance(0.5)) &&
    drawOrder(draw, choose.chance(0.5) ? outputs : outputs.toReversed());
  const page =
    order && choose.chance(0.5)
      ? { limit: 1 + values.below(4), ...(choose.chance(0.3) && { offset: values.below(3) }) }
      : {};
  const sorted = order ? order.sort(items) : items;
  const attributes = outputs.map(({ built }, at) => built.as(COLUMNS[at]));
  return {
    options: {
      attributes: choose.chance(0.3) ? attributes.toReversed() : attributes,
      ...(where && { where: where.built }),
      ...(order && { order: order.built }),
      ...options,
      ...page,
    },
    rows: cut(thin?.(sorted) ?? sorted, page).map((item) =>
      Object.fromEntries(outputs.map(({ of }, at) => [COLUMNS[at], of(item)])),
    ),
    ordered: !!order,
  };
}

function drawSubquery(draw, depth) {
  const source =
    depth > 0 && draw.choose.chance(0.3)
      ? drawTable(draw, depth - 1)
      : modelSource(draw, draw.choose.one(draw.world.tables));
  const { options, rows } = drawSelect(draw, source, depth);
  return { query: source.from.subquery(options), rows };
}

const isAmong = (rows, row) => rows.some((other) => String(valuesOf(other)) === String(valuesOf(row)));
const SET_OPERATIONS = {
  unionAll: (left, right) => [...left, ...right],
  union: (left, right) => firstOfEach([...left, ...right], valuesOf),
  intersect: (left, right) => firstOfEach(left, valuesOf).filter((row) => isAmong(right, row)),
  except: (left, right) => firstOfEach(left, valuesOf).filter((row) => !isAmong(right, row)),
};

/** Rows of one model as they are stored, so that two such queries have some in common. */
function drawStored(draw, table) {
  const source = modelSource(draw, table);
  const where = drawCondition(draw, [source], draw.choose.below(2));
  return {
    query: source.from.subquery({ attributes: COLUMNS, where: where.built }),
    rows: source.rows.filter((row) => where.of([row])),
  };
}

function drawSetOperation(draw, depth, table = draw.choose.one(draw.world.tables)) {
  const operator = draw.choose.one(draw.capabilities.setOperators);
  const parts = Array.from({ length: draw.choose.one([2, 2, 3]) }, () => {
    if (depth > 0 && draw.choose.chance(0.15)) return drawSetOperation(draw, depth - 1, table);
    return draw.choose.chance(0.5) ? drawStored(draw, table) : drawSubquery(draw, depth);
  });
  return using(draw, operator, {
    query: rowan[operator](...parts.map(({ query }) => query)),
    rows: parts.map(({ rows }) => rows).reduce((left, right) => SET_OPERATIONS[operator](left, right)),
  });
}

/** A derived table or a common one. Within a call, one may be read again. */
function drawTable(draw, depth, mayRepeat = false) {
  const { choose, capabilities, tables } = draw;
  if (mayRepeat && tables.length > 0 && choose.chance(0.4)) return choose.one(tables);
  const combines = capabilities.setOperators?.length > 0 && choose.chance(0.35);
  const { query, rows } = (combines ? drawSetOperation : drawSubquery)(draw, depth);
  const make = capabilities.commonTables && choose.chance(0.5) ? cte : derivedTable;
  tables.push({ from: make(`table${tables.length}`, query), rows });
  return using(draw, make === cte ? 'cte' : 'derivedTable', tables.at(-1));
}

module.exports = { drawSelect, drawSetOperation, drawTable, valuesOf };
