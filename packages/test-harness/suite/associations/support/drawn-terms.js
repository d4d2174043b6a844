// Draws expressions and conditions. A term has two faces: `built` is what Rowan gets, and `of(rows)` is its value in
// memory, given the current row of each query that it stands in, from the outermost to its own.
//
// `draw.choose` decides a term's shape and `draw.values` its values, so that a shape can come again with other values.
// `sources` has what each of those queries reads: a model or a query's table as `from`, and its `rows`.
const { attrs, exists, expr, Op, outer } = require('@rowan-orm/core');
const { matches, visibleRows } = require('./oracle');

const NUMBERS = [-7, -2, 0, 1, 1, 2, 2, 3, 5];
/** Every collation sorts these alike. */
const NAMES = ['a', 'ab', 'b', 'cab'];

/** Notes that a form is used, and hands on what uses it. */
function using(draw, form, result) {
  draw.forms.add(form);
  return result;
}

/** A term that is NULL if any of its operands is. */
function strict(built, operands, compute) {
  return {
    built,
    of(rows) {
      const values = operands.map((operand) => operand.of(rows));
      return values.includes(null) ? null : compute(...values);
    },
  };
}

const constant = (value) => ({ built: value, of: () => value });
const not = (truth) => (truth === null ? null : !truth);
const anyOf = (truths) => (truths.includes(true) ? true : truths.includes(null) ? null : false);
const allOf = (truths) => not(anyOf(truths.map(not)));

function column(sources, name, at = sources.length - 1) {
  const { from } = sources[at];
  const back = sources.length - at;
  const distance = sources.slice(at, -1).filter((source) => source.from === from).length;
  return {
    built: (back === 1 ? attrs(from) : outer(from, distance))[name],
    of: (rows) => rows.at(-back)[name],
  };
}

function drawColumn(draw, sources, names) {
  const name = draw.choose.one(names);
  if (sources.length === 1 || draw.choose.chance(0.65)) return column(sources, name);
  return using(draw, 'outer', column(sources, name, draw.choose.below(sources.length - 1)));
}

function modelSource(draw, table, lifted) {
  return { from: draw.models.get(table), table, rows: visibleRows(table, lifted) };
}

/** A model or, less often, a table made of a query. */
function drawSource(draw, depth) {
  if (depth > 0 && draw.choose.chance(0.2)) return draw.table(0);
  return modelSource(draw, draw.choose.one(draw.world.tables));
}

function compare(left, right, { descending, nulls }) {
  if (left === right) return 0;
  if (left === null || right === null) return (left === null) === (nulls === 'first') ? -1 : 1;
  return left < right === descending ? 1 : -1;
}

/** An order by some terms. `sort` takes what their `of` takes. */
function drawOrder({ choose, capabilities }, terms) {
  const keys = terms.map(({ built, of }) => {
    const descending = choose.chance(0.5);
    const asked = choose.one([undefined, undefined, undefined, 'first', 'last']);
    const nulls = asked ?? ((capabilities.nullsSort === 'first') === descending ? 'last' : 'first');
    return { built: built[descending ? 'desc' : 'asc'](asked), of, descending, nulls };
  });
  const between = (left, right) =>
    keys.map((key) => compare(key.of(left), key.of(right), key)).find(Boolean) ?? 0;
  return { built: keys.map(({ built }) => built), between, sort: (items) => items.toSorted(between) };
}

const total = (values) => values.reduce((sum, value) => sum + value, 0);
const FOLDS = {
  count: (values) => values.length,
  sum: total,
  avg: (values) => total(values) / values.length,
  min: (values) => values.reduce((left, right) => (right < left ? right : left)),
  max: (values) => values.reduce((left, right) => (right > left ? right : left)),
};
const WHOLE_FOLDS = ['count', 'sum', 'min', 'max'];

function fold(name, all, distinct) {
  const values = (distinct ? [...new Set(all)] : all).filter((value) => value !== null);
  return values.length === 0 && name !== 'count' ? null : FOLDS[name](values);
}

/** An aggregate, whose `of` takes a group: a list of what a term's `of` takes. */
function drawAggregate(draw, sources, depth, name, { text = false, mayBeDistinct = true } = {}) {
  const { choose } = draw;
  const countsRows = name === 'count' && choose.chance(0.5);
  const operand = countsRows ? undefined : (text ? drawText : drawNumber)(draw, sources, depth);
  const distinct = mayBeDistinct && !countsRows && choose.chance(0.3) && using(draw, 'distinct', true);
  const where = choose.chance(0.35) ? using(draw, 'filter', drawCondition(draw, sources, depth)) : undefined;
  const settings = { ...(distinct && { distinct }), ...(where && { where: where.built }) };
  const counted = () => (operand ? expr.count(operand.built, settings) : expr.count(settings));
  return using(draw, 'aggregate', {
    built: name === 'count' ? counted() : operand.built[name](settings),
    of(group) {
      const values = kept(group, where).map((rows) => (operand ? operand.of(rows) : 1));
      return fold(name, values, distinct);
    },
  });
}

const kept = (items, where) => items.filter((rows) => !where || where.of(rows));

/** What a subquery of a source reads for some outer rows. */
const within = (rows, own, where) =>
  kept(
    own.map((row) => [...rows, row]),
    where,
  );

/** The options that change which associated rows count, for Rowan and for the oracle. */
function drawLifting({ choose, values }, link) {
  const [withDeleted, unscoped] = [choose.chance(0.2), choose.chance(0.2)];
  const least = link.through && choose.chance(0.3) ? values.below(3) : undefined;
  return {
    options: {
      ...(withDeleted && { paranoid: false }),
      ...(unscoped && { scope: false }),
      ...(least !== undefined && { through: { where: { size: { [Op.gte]: least } } } }),
    },
    link,
    withDeleted,
    unscoped,
    throughWhere:
      least === undefined ? undefined : { path: '', column: 'size', operator: 'gte', value: least },
  };
}

/** One of the associations of the nearest query's model. */
function drawRelated(draw, sources) {
  const { table, from } = sources.at(-1);
  const link = draw.choose.one(draw.world.links.filter(({ source }) => source === table));
  const lifting = drawLifting(draw, link);
  draw.forms.add(link.kind);
  if (link.source === link.target) draw.forms.add('self-association');
  if (link.source.key.length + link.target.key.length > 2) draw.forms.add('composite key');
  return {
    handle: from.associations[link.as],
    options: lifting.options,
    inner: [...sources, modelSource(draw, link.target)],
    of: (rows, where) => within(rows, matches(lifting, rows.at(-1)), where),
  };
}

function drawRelatedAggregate(draw, sources, depth, name = draw.choose.one(WHOLE_FOLDS)) {
  const { choose } = draw;
  const related = drawRelated(draw, sources);
  const where = choose.chance(0.4) ? drawCondition(draw, related.inner, depth) : undefined;
  const options = { ...related.options, ...(where && { where: where.built }) };
  const operand = choose.chance(0.5)
    ? { ...column(related.inner, 'amount'), built: 'amount' }
    : drawNumber(draw, related.inner.slice(-1), depth);
  return using(draw, `${name}Of`, {
    built:
      name === 'count'
        ? related.handle.countOf(options)
        : related.handle[`${name}Of`](operand.built, options),
    of: (rows) =>
      fold(
        name,
        related.of(rows, where).map((each) => (name === 'count' ? 1 : operand.of(each))),
      ),
  });
}

function drawRelatedCondition(draw, sources, depth) {
  const related = drawRelated(draw, sources);
  const method = draw.choose.one(['some', 'none', 'every']);
  const where =
    method === 'every' || draw.choose.chance(0.75) ? drawCondition(draw, related.inner, depth) : undefined;
  return using(draw, method, {
    built: related.handle[method](where?.built, related.options),
    of(rows) {
      const meeting = related.of(rows, where).length;
      return { some: meeting > 0, none: meeting === 0, every: meeting === related.of(rows).length }[method];
    },
  });
}

/** The start of a subquery: its source, and a condition that may name the outer rows. */
function drawNested(draw, sources, depth) {
  const source = drawSource(draw, depth);
  const inner = [...sources, source];
  const tie = sources.length > 0 && draw.choose.chance(0.5);
  const conditions = draw.choose.chance(0.6) ? [drawCondition(draw, inner, depth)] : [];
  if (tie) {
    const [own, other] = [column(inner, 'size'), column(inner, 'size', draw.choose.below(sources.length))];
    conditions.push(using(draw, 'outer', strict({ size: other.built }, [own, other], COMPARISONS.eq)));
  }
  const where = { of: (rows) => allOf(conditions.map((condition) => condition.of(rows))) };
  return {
    inner,
    subquery: (options) => source.from.subquery({ where: conditions.map(({ built }) => built), ...options }),
    of: (rows) => within(rows, source.rows, where),
  };
}

function drawScalar(draw, sources, depth) {
  const nested = drawNested(draw, sources, depth);
  const own = nested.inner.slice(-1);
  draw.forms.add('scalar');
  if (draw.choose.chance(0.6)) {
    const folded = drawAggregate(draw, own, depth, draw.choose.one(WHOLE_FOLDS));
    return {
      built: nested.subquery({ attributes: [folded.built.as('value')] }),
      of: (rows) => folded.of(nested.of(rows)),
    };
  }
  const value = drawNumber(draw, own, depth);
  const order = drawOrder(draw, [column(own, 'size'), value]);
  return {
    built: nested.subquery({ attributes: [value.built.as('value')], order: order.built, limit: 1 }),
    of: (rows) => order.sort(nested.of(rows)).map(value.of)[0] ?? null,
  };
}

function drawMembership(draw, sources, depth) {
  const { choose } = draw;
  // Not every database takes a list that has both a limit and an outer row.
  const limit = choose.chance(0.25) ? 1 + draw.values.below(3) : undefined;
  const nested = drawNested(draw, limit ? [] : sources, depth);
  const member = drawNumber(draw, nested.inner, depth);
  const order = limit && drawOrder(draw, [member]);
  const list = nested.subquery({
    attributes: [member.built.as('member')],
    ...(limit && { limit, order: order.built }),
  });
  const operator = choose.one(['in', 'notIn']);
  const byName = choose.chance(0.5);
  const sought = byName ? column(sources, 'size') : drawNumber(draw, sources, depth);
  return using(draw, operator, {
    built: byName ? { size: { [Op[operator]]: list } } : sought.built[operator](list),
    of(rows) {
      const members = limit ? order.sort(nested.of(rows)).slice(0, limit) : nested.of(rows);
      const value = sought.of(rows);
      const found = anyOf(
        members.map(member.of).map((each) => (each === null || value === null ? null : each === value)),
      );
      return operator === 'in' ? found : not(found);
    },
  });
}

function drawExists(draw, sources, depth) {
  const nested = drawNested(draw, sources, depth);
  return using(draw, 'exists', {
    built: exists(nested.subquery()),
    of: (rows) => nested.of(rows).length > 0,
  });
}

const ARITHMETIC = {
  plus: (left, right) => left + right,
  minus: (left, right) => left - right,
  times: (left, right) => left * right,
  quotient: (left, right) => (right === 0 ? null : Math.trunc(left / right)),
  remainder: (left, right) => (right === 0 ? null : left % right),
};

/** A plain value, or a term. */
function drawOperand(draw, sources, depth, drawTerm) {
  if (draw.choose.chance(0.5)) return drawTerm(draw, sources, depth);
  return constant(draw.values.one(drawTerm === drawText ? NAMES : NUMBERS));
}

/** The right side of a sum or a division. A plain 0 is refused as a divisor, but a column may hold one. */
function drawFactor(draw, sources, depth) {
  if (draw.choose.chance(0.5)) return drawNumber(draw, sources, depth);
  return constant(draw.values.one(NUMBERS.filter(Boolean)));
}

function drawArithmetic(draw, sources, depth) {
  const name = draw.choose.one(Object.keys(ARITHMETIC));
  const [left, right] = [drawNumber(draw, sources, depth), drawFactor(draw, sources, depth)];
  const term = strict(left.built[name](right.built), [left, right], ARITHMETIC[name]);
  return using(
    draw,
    'arithmetic',
    draw.choose.chance(0.15) ? strict(term.built.abs(), [term], Math.abs) : term,
  );
}

/** `CASE`, `coalesce` or `nullIf`, of numbers or of text. */
function drawChoice(draw, sources, depth, drawTerm = drawNumber) {
  const form = draw.choose.one(['case', 'case', 'coalesce', 'coalesce', 'nullIf']);
  const operand = () => drawOperand(draw, sources, depth, drawTerm);
  draw.forms.add(form);
  if (form !== 'case') {
    const [first, second] = [drawTerm(draw, sources, depth), operand()];
    const pick = {
      coalesce: (left, right) => left ?? right,
      nullIf: (left, right) => (left === right ? null : left),
    };
    return {
      built: first.built[form](second.built),
      of: (rows) => pick[form](first.of(rows), second.of(rows)),
    };
  }
  const branches = Array.from({ length: 1 + draw.choose.below(2) }, () => [
    drawCondition(draw, sources, depth),
    operand(),
  ]);
  const otherwise = draw.choose.chance(0.7) ? operand() : undefined;
  const open = branches.reduce((before, [when, value]) => before.when(when.built, value.built), expr);
  return {
    built: otherwise ? open.else(otherwise.built) : open,
    of: (rows) => (branches.find(([when]) => when.of(rows))?.[1] ?? otherwise)?.of(rows) ?? null,
  };
}

/** A whole number. `depth` is how many levels of other terms it may hold. */
function drawNumber(draw, sources, depth) {
  if (depth === 0 || draw.choose.chance(0.25)) return drawColumn(draw, sources, ['size', 'amount']);
  const related = sources.at(-1).table ? [drawRelatedAggregate, drawRelatedAggregate] : [];
  return draw.choose.one([drawArithmetic, drawChoice, drawScalar, ...related])(draw, sources, depth - 1);
}

/** A number that may have a fraction. Nothing is computed from it, since the databases round differently. */
function drawMeasure(draw, sources, depth) {
  const { choose } = draw;
  if (choose.chance(0.75)) return drawNumber(draw, sources, depth);
  if (sources.at(-1).table && choose.chance(0.6))
    return drawRelatedAggregate(draw, sources, depth - 1, 'avg');
  const [top, bottom] = [drawNumber(draw, sources, depth - 1), drawFactor(draw, sources, 0)];
  const divide = (left, right) => (right === 0 ? null : left / right);
  return using(draw, 'arithmetic', strict(top.built.dividedBy(bottom.built), [top, bottom], divide));
}

function drawText(draw, sources, depth) {
  if (depth === 0 || draw.choose.chance(0.5)) return drawColumn(draw, sources, ['name']);
  if (draw.choose.chance(0.7)) return drawChoice(draw, sources, depth - 1, drawText);
  const [left, right] = [drawText(draw, sources, depth - 1), drawOperand(draw, sources, 0, drawText)];
  return using(draw, 'concat', strict(left.built.concat(right.built), [left, right], ARITHMETIC.plus));
}

const COMPARISONS = {
  eq: (left, right) => left === right,
  ne: (left, right) => left !== right,
  gte: (left, right) => left >= right,
  lt: (left, right) => left < right,
};

function drawComparison(draw, sources, depth) {
  const { choose } = draw;
  const name = choose.one(['eq', 'ne', 'ne', 'gte', 'gte', 'lt']);
  const isText = choose.chance(0.2);
  const right = drawOperand(draw, sources, depth, isText ? drawText : drawNumber);
  if (choose.chance(0.4)) {
    const attribute = isText ? 'name' : choose.one(['size', 'amount']);
    return strict(
      { [attribute]: { [Op[name]]: right.built } },
      [column(sources, attribute), right],
      COMPARISONS[name],
    );
  }
  const left = (isText ? drawText : depth > 0 ? drawMeasure : drawNumber)(draw, sources, depth);
  if (choose.chance(0.15)) return { built: left.built.isNull(), of: (rows) => left.of(rows) === null };
  return strict(left.built[name](right.built), [left, right], COMPARISONS[name]);
}

function drawLogic(draw, sources, depth) {
  const logic = draw.choose.one(['and', 'or', 'or', 'not', 'not']);
  const parts = Array.from({ length: logic === 'not' ? 1 : 2 }, () => drawCondition(draw, sources, depth));
  const [first, second] = parts.map(({ built }) => built);
  const byMethod = draw.choose.chance(0.4) && parts.every(({ built }) => built.isNull);
  const combine = { and: allOf, or: anyOf, not: ([truth]) => not(truth) }[logic];
  return {
    built: byMethod ? first[logic](second) : { [Op[logic]]: second ? [first, second] : first },
    of: (rows) => combine(parts.map((part) => part.of(rows))),
  };
}

function drawCondition(draw, sources, depth) {
  if (depth === 0 || draw.choose.chance(0.2)) return drawComparison(draw, sources, depth);
  if (draw.choose.chance(0.25)) return drawLogic(draw, sources, draw.choose.chance(0.6) ? depth : depth - 1);
  const related = sources.at(-1).table ? Array(4).fill(drawRelatedCondition) : [];
  return draw.choose.one([drawMembership, drawExists, ...related])(draw, sources, depth - 1);
}

module.exports = {
  column,
  drawAggregate,
  drawArithmetic,
  drawCondition,
  drawLifting,
  drawMeasure,
  drawNumber,
  drawOrder,
  drawText,
  kept,
  modelSource,
  NAMES,
  NUMBERS,
  using,
  WHOLE_FOLDS,
  within,
};
