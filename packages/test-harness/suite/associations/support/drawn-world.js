// Draws a small schema with rows, and queries on it. Everything is plain data, which both Rowan and the oracle read.

/** Choices made from one stream of numbers in [0, 1). */
function chooser(random) {
  const below = (count) => Math.floor(random() * count);
  return {
    below,
    chance: (share) => random() < share,
    one: (items) => items[below(items.length)],
    several: (most, make) => Array.from({ length: below(most + 1) }, (_item, at) => make(at)),
  };
}

const VALUES = { size: [null, 0, 1, 2], word: [null, 'ash', 'elm', 'e_m', '%$1?'] };
const KINDS = ['belongsTo', 'hasOne', 'hasMany', 'hasMany', 'belongsToMany'];
const LONG = 'withANameThatGoesOnAndOnPastAnyLimit';

function drawWorld(choose) {
  const tables = ['ant', 'bee', 'cod'].map((name) => {
    const key = choose.chance(0.25) ? ['zone', 'id'] : ['id'];
    const paranoid = choose.chance(0.25);
    const rows = Array.from({ length: 2 + choose.below(5) }, (_row, at) => ({
      ...(key.length > 1 ? { zone: at % 2, id: 1 + (at >> 1) } : { id: at + 1 }),
      size: choose.one(VALUES.size),
      word: choose.one(VALUES.word),
      ...(paranoid && { deletedAt: choose.chance(0.25) ? new Date(0) : null }),
    }));
    return { name, key, paranoid, rows };
  });
  const links = Array.from({ length: 7 }, (_link, at) => drawLink(choose, tables, at));
  return { tables, links };
}

function drawLink(choose, tables, at) {
  const kind = choose.one(KINDS);
  const source = tables[at % tables.length];
  const target = choose.one(tables);
  const as = `link${at}${choose.chance(0.2) ? LONG : ''}`;
  const namesFor = (table, side) => table.key.map((part) => `${side}${at}${part}`);
  const point = (row, names, table, other) =>
    names.forEach((name, part) => (row[name] = other ? other[table.key[part]] : null));

  if (kind === 'belongsToMany') {
    const [foreignKey, otherKey] = [namesFor(source, 'from'), namesFor(target, 'to')];
    const pairs = source.rows.flatMap((left) =>
      target.rows.filter(() => choose.chance(0.4)).map((right) => [left, right]),
    );
    const joinRows = pairs.map(([left, right]) => {
      const row = { size: choose.one(VALUES.size) };
      point(row, foreignKey, source, left);
      point(row, otherKey, target, right);
      return row;
    });
    return { kind, as, source, target, foreignKey, otherKey, joinRows, through: `join${at}` };
  }
  const [holder, referenced] = kind === 'belongsTo' ? [source, target] : [target, source];
  const foreignKey = namesFor(referenced, 'ref');
  holder.rows.forEach((row, place) => {
    const other = kind === 'hasOne' ? referenced.rows[place] : choose.one(referenced.rows);
    point(row, foreignKey, referenced, choose.chance(0.8) ? other : undefined);
  });
  return { kind, as, source, target, foreignKey };
}

const isMany = (link) => link.kind.endsWith('Many');

/** Numbers that choose how a column is written as SQL, and the text around it. See drawn-sql.js. */
const drawWriting = (choose) =>
  choose.chance(0.3) ? { form: choose.below(1000), noise: choose.below(1000) } : undefined;

/** A condition on columns of some paths. The root's path is empty. */
function drawCondition(choose, paths, depth = 0) {
  if (depth < 2 && choose.chance(0.4)) {
    const logic = choose.one(['and', 'or', 'or', 'not']);
    return {
      logic,
      parts: Array.from({ length: logic === 'not' ? 1 : choose.one([0, 2, 2, 2, 2, 3]) }, () =>
        drawCondition(choose, paths, depth + 1),
      ),
    };
  }
  const column = choose.one(['size', 'word']);
  const operator = choose.one(['eq', 'ne', 'ne', 'in', 'notIn', column === 'size' ? 'gte' : 'substring']);
  const present = VALUES[column].slice(1);
  const values = {
    in: () => choose.several(3, () => choose.one(present)),
    gte: () => choose.one(present),
    substring: () => choose.one(['_', '%', 'm', '$1', '?']),
  };
  const value = (values[operator === 'notIn' ? 'in' : operator] ?? (() => choose.one(VALUES[column])))();
  return { path: choose.one(paths), column, operator, value, written: drawWriting(choose) };
}

function drawIncludes(choose, world, table, path, depth) {
  const links = world.links.filter(
    (link) => link.source === table && choose.chance([0.65, 0.35, 0.2, 0][depth]),
  );
  return links.map((link) => {
    const own = path ? `${path}.${link.as}` : link.as;
    const separate = isMany(link) && choose.chance(0.15);
    const where = choose.chance(0.25) ? drawCondition(choose, ['']) : undefined;
    const includes = drawIncludes(choose, world, link.target, own, depth + 1);
    return {
      link,
      path: own,
      hidden: !separate && includes.length === 0 && choose.chance(0.2),
      separate,
      where,
      required: choose.chance(0.25),
      withDeleted: choose.chance(0.2),
      throughWhere:
        link.through && choose.chance(0.2)
          ? { path: '', column: 'size', operator: 'gte', value: 1 }
          : undefined,
      ...(separate && { order: [drawTerm(choose, ''), ...keyTerms(link.target, '')], ...drawPage(choose) }),
      includes,
    };
  });
}

/** The includes that share their root's rows. */
function joinedIncludes(includes) {
  return includes
    .filter((include) => !include.separate)
    .flatMap((include) => [include, ...joinedIncludes(include.includes)]);
}

// Only numbers are sorted: the order of text is the collation's business.
const drawTerm = (choose, path) => ({
  path,
  column: choose.one(['size', 'size', 'id']),
  descending: choose.chance(0.5),
  written: drawWriting(choose),
});
const keyTerms = (table, path) => table.key.map((column) => ({ path, column, descending: false }));
const drawPage = (choose) => ({
  limit: choose.one([undefined, 1, 2, 3]),
  offset: choose.one([undefined, undefined, 1, 2]),
});

function drawQuery(choose, world) {
  const table = choose.one(world.tables);
  const includes = drawIncludes(choose, world, table, '', 0);
  const joined = joinedIncludes(includes);
  if (joined.length > 7) return drawQuery(choose, world);
  const paths = ['', ...joined.map((include) => include.path)];
  const order = [...choose.several(3, () => drawTerm(choose, choose.one(paths))), ...keyTerms(table, '')];
  const sortsChildren = choose.chance(0.5);
  if (sortsChildren) order.push(...joined.flatMap(({ link, path }) => keyTerms(link.target, path)));
  const where = choose.chance(0.6) ? drawCondition(choose, paths) : undefined;
  return {
    table,
    includes,
    where,
    order,
    sortsChildren,
    withDeleted: choose.chance(0.2),
    narrow: choose.chance(0.3),
    label: drawWriting(choose),
    ...drawPage(choose),
  };
}

module.exports = { chooser, drawLink, drawPage, drawQuery, drawWorld, isMany };
