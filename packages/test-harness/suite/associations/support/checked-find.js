// Runs a drawn find, and compares its rows and its count with the oracle's.
const { inspect } = require('node:util');
const { Op } = require('@rowan-orm/core');
const { expect } = require('@rowan-orm/test-harness');
const { tagOf } = require('./built-world');
const { labelOf, writtenColumn, writtenCondition } = require('./drawn-sql');
const { answer, rounded } = require('./oracle');

/** @param at The table that paths start from: its `alias`, and how to `quote` a name. */
function whereOf(condition, at) {
  if (!condition) return undefined;
  if (condition.built) return condition.built;
  if (condition.logic) return { [Op[condition.logic]]: condition.parts.map((part) => whereOf(part, at)) };
  const { path, column, operator, value } = condition;
  const written = at && writtenCondition(condition, at);
  return written ?? { [path ? `$${path}.${column}$` : column]: { [Op[operator]]: value } };
}

const orderOf = (order, at) =>
  order?.map((term) => {
    const { path, column, descending } = term;
    const written = term.built ?? (at && writtenColumn(term, at));
    return [
      ...(written ? [written] : [...(path ? path.split('.') : []), column]),
      descending ? 'DESC' : 'ASC',
    ];
  });

/** Only the root's clauses are written as SQL, since a separate include has aliases of its own. */
function optionsOf(node, narrow, at) {
  const labels = node.label ? [[labelOf(node.label, at).expression, 'label']] : [];
  if (node.computed) labels.push(node.computed.built.as('computed'));
  return {
    attributes: narrow ? ['tag', ...labels] : labels.length > 0 ? { include: labels } : undefined,
    ...(node.distinctOn && { distinctOn: node.distinctOn.map(({ built }) => built) }),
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

async function checkFind(model, query, nullsSort, streamed) {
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
    if (query.computed) {
      expect(rows.map((row) => rounded(row.get('computed')))).to.deep.equal(
        expected.page.map(({ row }) => rounded(query.computed.of([row]))),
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
      // An expression holds its models, which would fill pages.
      query.composed ? '' : inspect(options, { depth: 12, breakLength: 160 }),
      error.sql ?? model.toSql(options).sql,
      inspect(error.actual),
      inspect(error.expected),
    ];
    throw new Error(`${error.message}\n${details.join('\n')}`, { cause: error });
  }
}

module.exports = { checkFind };
