// Answers a drawn query the slow and obvious way: join everything in memory, filter, sort, fold into trees, cut.
const { isMany } = require('./drawn-world');

/** SQL's three truths: true, false and null. A joined row maps each path to a row. */
function truthOf(condition, joined) {
  if (!condition) return true;
  if (condition.of) return condition.of([joined['']]);
  if (condition.logic) {
    const truths = condition.parts.map((part) => truthOf(part, joined));
    if (condition.logic === 'not') return truths[0] === null ? null : !truths[0];
    const decisive = condition.logic === 'or';
    return truths.includes(decisive) ? decisive : truths.includes(null) ? null : !decisive;
  }
  const { path, column, operator, value } = condition;
  const actual = joined[path]?.[column] ?? null;
  if (value === null) return (actual === null) === (operator === 'eq');
  if (Array.isArray(value) && value.length === 0) return operator === 'notIn';
  if (actual === null) return null;
  return {
    eq: () => actual === value,
    ne: () => actual !== value,
    gte: () => actual >= value,
    in: () => value.includes(actual),
    notIn: () => !value.includes(actual),
    substring: () => actual.includes(value),
  }[operator]();
}

const refers = (row, names, other, key) =>
  names.every((name, at) => row[name] !== null && row[name] === other[key[at]]);

function isLinked({ link, throughWhere }, parent, row) {
  const { kind, source, target, foreignKey, otherKey } = link;
  if (kind === 'belongsTo') return refers(parent, foreignKey, row, target.key);
  if (kind !== 'belongsToMany') return refers(row, foreignKey, parent, source.key);
  return link.joinRows.some(
    (join) =>
      refers(join, foreignKey, parent, source.key) &&
      refers(join, otherKey, row, target.key) &&
      truthOf(throughWhere, { '': join }),
  );
}

const isIn = (scope, row) => Object.entries(scope ?? {}).every(([name, value]) => row[name] === value);

/** The rows that neither the default scope nor a soft delete hides. */
function visibleRows(table, { withDeleted, unscoped } = {}) {
  return table.rows.filter((row) => (withDeleted || !row.deletedAt) && (unscoped || isIn(table.scope, row)));
}

function matches(include, parent) {
  const { link, where } = include;
  return visibleRows(link.target, include).filter(
    (row) => isLinked(include, parent, row) && isIn(link.scope, row) && truthOf(where, { '': row }),
  );
}

/** Every joined row that one row gives with its includes. None, if a required include has no match. */
function joinedRows(row, path, includes) {
  let product = [{ [path]: row }];
  for (const include of includes) {
    const found = matches(include, row).flatMap((child) => joinedRows(child, include.path, include.includes));
    if (found.length === 0 && include.required) return [];
    if (found.length > 0 && !include.separate)
      product = product.flatMap((left) => found.map((right) => ({ ...left, ...right })));
  }
  return product;
}

function sorted(joined, order, nullsSort, base = '') {
  const nullRank = nullsSort === 'first' ? -1e9 : 1e9;
  const rank = (row, { path, column, descending, of }) =>
    ((of ? of([row[base]]) : row[path || base]?.[column]) ?? nullRank) * (descending ? -1 : 1);
  return joined.toSorted(
    (left, right) => order.map((term) => rank(left, term) - rank(right, term)).find(Boolean) ?? 0,
  );
}

const cut = (rows, { offset = 0, limit = Infinity }) => rows.slice(offset, offset + limit);

/** The rows of a path in the order in which they first appear, each with its includes. */
function fold(joined, path, includes, nullsSort) {
  return [...new Set(joined.map((each) => each[path]).filter(Boolean))].map((row) => {
    const own = joined.filter((each) => each[path] === row);
    const tree = { row };
    for (const include of includes) {
      const rows = include.separate
        ? sorted(
            matches(include, row).flatMap((child) => joinedRows(child, include.path, include.includes)),
            include.order,
            nullsSort,
            include.path,
          )
        : own;
      const children = cut(fold(rows, include.path, include.includes, nullsSort), include);
      tree[include.link.as] = isMany(include.link) ? children : (children[0] ?? null);
    }
    return tree;
  });
}

/** Lists of the items that agree in a key, in the order in which the keys first appear. */
function groupsOf(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = JSON.stringify(keyOf(item));
    groups.set(key, [...(groups.get(key) ?? []), item]);
  }
  return [...groups.values()];
}

const firstOfEach = (items, keyOf) => groupsOf(items, keyOf).map(([first]) => first);

/** A number without the last digits of its fraction, and without the sign of a zero. */
const rounded = (value) => (typeof value === 'number' ? Number(value.toFixed(9)) + 0 : value);

function answer(query, nullsSort) {
  const joined = visibleRows(query.table, query)
    .flatMap((row) => joinedRows(row, '', query.includes))
    .filter((each) => truthOf(query.where, each));
  const trees = fold(sorted(joined, query.order, nullsSort), '', query.includes, nullsSort);
  const all = query.distinctOn
    ? firstOfEach(trees, ({ row }) => query.distinctOn.map((key) => key.of([row])))
    : trees;
  return { count: all.length, page: cut(all, query) };
}

module.exports = { answer, cut, firstOfEach, groupsOf, matches, rounded, visibleRows };
