// Writes drawn columns as literals and functions. Each form has the value of the plain column, so the oracle's answer
// holds, while its strings and comments look like aggregates, subqueries and other tables.
const { col, fn, literal, Op, sql, where } = require('@rowan-orm/core');

const NOISE = [
  'Total (net)',
  'count(*)',
  'select max(id) from ant',
  'from link0 join link1 as link2',
  ') over (',
  'distinct',
  "it's link3.size_class",
  '"link4"."id" -- ',
];

const pick = (items, number) => items[number % items.length];
const string = (text) => `'${text.replaceAll("'", "''")}'`;
const fieldOf = (column) => (column === 'size' ? 'size_class' : column);

/** A column as SQL: without quotes where it needs none. An alias that is too long has a stand-in, and no spelling. */
function spelling({ path, column, written }, { alias, quote }) {
  const table = path ? path.replaceAll('.', '->') : alias;
  if (table.length > 60) return undefined;
  const bare = /^[a-z\d]+$/.test(table) && written.noise % 3 > 0;
  return bare ? `${table}.${fieldOf(column)}` : `${quote(table)}.${quote(fieldOf(column))}`;
}

/** An expression with the value of a drawn column, or nothing if the column is to be named plainly. */
function writtenColumn(drawn, at) {
  const name = drawn.written && spelling(drawn, at);
  if (!name) return undefined;
  const noise = pick(NOISE, drawn.written.noise);
  const column = col(`${drawn.path || at.alias}.${fieldOf(drawn.column)}`);
  const forms = [
    () => literal(name),
    () => literal(`/* ${noise} */ ${name}`),
    () => literal(`${name} -- ${noise}`),
    () => literal(`CASE WHEN ${string(noise)} <> '' THEN ${name} END`),
    () => literal(`CASE WHEN (SELECT count(*) FROM ${at.quote(at.table)} other) > 0 THEN ${name} END`),
    () => fn('coalesce', column, literal(name)),
    () => sql`CASE WHEN ${fn('lower', noise)} <> '' THEN ${column} END`,
  ];
  return pick(forms, drawn.written.form)();
}

function writtenCondition(drawn, at) {
  const subject = writtenColumn(drawn, at);
  if (!subject) return undefined;
  const condition = where(subject, { [Op[drawn.operator]]: drawn.value });
  return drawn.written.noise % 2 === 0 ? condition : { tag: { [Op.or]: ['no tag', condition] } };
}

/** An expression to select beside the root's columns, and its value for a row. None of them folds the rows. */
function labelOf({ form, noise: number }, { alias, table, quote }) {
  const noise = pick(NOISE, number);
  const [tag, size] = ['tag', 'size_class'].map((field) => `${quote(alias)}.${quote(field)}`);
  const others = `FROM ${quote(table)} other`;
  const [expression, valueOf] = pick(
    [
      [literal(string(noise)), () => noise],
      [literal(`/* ${noise} */ ${size} -- ${noise}`), (row) => row.size],
      [fn('lower', noise), () => noise.toLowerCase()],
      [literal(`(SELECT count(*) ${others})`), (_row, { rows }) => rows.length],
      [sql`(SELECT ${fn('count', col('other.tag'))} ${literal(others)})`, (_row, { rows }) => rows.length],
      [
        fn('coalesce', literal(`(SELECT max(other.size_class) ${others} WHERE other.tag = ${tag})`), 0),
        (row) => row.size ?? 0,
      ],
    ],
    form,
  );
  return { expression, valueOf };
}

module.exports = { labelOf, writtenColumn, writtenCondition };
