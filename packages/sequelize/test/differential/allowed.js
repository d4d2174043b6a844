// All that may differ between Sequelize and the drop-in, and all that is not compared.
const { isDeepStrictEqual } = require('node:util');

/** A database's words for a statement that makes no sense, whatever is stored. A broken constraint is not among them. */
const BAD_SQL =
  /no such column|Unknown column|column .* does not exist|ambiguous|syntax|FROM-clause|must appear in the GROUP BY|sql parameter is mandatory/;

/** A migration may name a column that is gone, and Rowan must then be refused too. */
const BAD_DDL = /Cannot add a UNIQUE column|syntax error at or near "(UNIQUE|USING)"/;

const isMigration = ({ source }) => source.includes('qi.');
const setsNothing = ({ source }) => /qi\.bulkUpdate\('\w+', \{ *\}/.test(source);
const isKept = (name) => !/^"?enum_|^\w+_backup/.test(name);
const withoutLeftovers = ({ stored: { schema, ...tables } }) => [
  schema?.filter(isKept),
  Object.entries(tables).filter(([name]) => isKept(name)),
];
const sorted = (notes) => String(notes.map((note) => JSON.stringify(note)).sort());

/**
 * Each rule is given a step as Sequelize ran it, the same as Rowan ran it, one difference between them, and the program. Every
 * difference of a step needs a rule. If a write leaves other rows or ends otherwise, the program is compared no further.
 */
const ALLOWED = {
  'Sequelize writes SQL that the database cannot make sense of': (theirs) =>
    theirs.error?.name === 'SequelizeDatabaseError' &&
    (isMigration(theirs) && !setsNothing(theirs) ? BAD_DDL : BAD_SQL).test(theirs.message),

  'Sequelize fails inside itself': ({ error, message, source }) =>
    error?.name === 'TypeError' ||
    /^Target key "meta" is not suitable for a nested value/.test(message) ||
    // It looks for the rows of a separate include by a key that it has not selected.
    (/separate: true.*attributes: /.test(source) &&
      /^WHERE parameter "\w+(_id|Id)" has invalid "undefined"/.test(message)),

  'Sequelize leaves `updatedAt` out of a silent insert, or of an empty update of a new row, which then fails':
    ({ source, message, error }, _ours, { path, theirs }) =>
      /silent: true|\.build\(.*row\.update\(/.test(source) &&
      (/(null|Field).*updated_?At/i.test(message) ||
        // A validator may refuse the row first, after a hook has seen it.
        (Boolean(error) && theirs === undefined && /^notes\.\d+\.1\.updatedAt$/.test(path))),

  'Both refuse an index on JSON, or a required column that stored rows lack, but by different classes of error':
    ({ message }, _ours, { path }) =>
      path.startsWith('error.') && /no default operator class|Cannot add a NOT NULL column/.test(message),

  'On MariaDB, Sequelize garbles the name of a broken unique key if a value has a line break': (
    { error },
    ours,
  ) => error?.name === ours.error?.name && error?.items?.some(([, path]) => path?.includes('\nsql: ')),

  'A change of schema fails on both, but Sequelize leaves an enum type or its copy of a table behind': (
    theirs,
    ours,
    { path },
  ) =>
    path.startsWith('stored.') &&
    Boolean(theirs.error) &&
    isDeepStrictEqual(withoutLeftovers(theirs), withoutLeftovers(ours)),

  "Sequelize's rebuild of a table on SQLite deletes or clears the rows that refer to it, or they stop it": (
    { source, message },
    _ours,
    { path },
  ) =>
    /qi\.((change|remove|rename)Column|(add|remove)Constraint)\('owners'/.test(source) &&
    (/^stored\.pets\./.test(path) || /^SQLITE_CONSTRAINT: FOREIGN KEY/.test(message)),

  "Sequelize's removeConstraint on SQLite spoils a default that has double quotes": (
    { source },
    _ours,
    { theirs, ours },
  ) =>
    source.includes('removeConstraint') && typeof ours === 'string' && theirs === ours.replaceAll('"', '`'),

  "Sequelize's bulkUpdate on SQLite stores a Date as a number, which its own models then fail to read": (
    { source },
    _ours,
    { theirs, ours },
  ) =>
    source.includes('qi.bulkUpdate') &&
    /^\d{13}$/.test(theirs) &&
    Date.parse(ours.slice(1, -1)) === Number(theirs),

  "Under `hooks: false`, Sequelize's `Model.update` stores what a getter makes of the value": (
    { source },
    _ours,
    { path },
    { setup },
  ) => {
    const [, model] = /=> (\w+)\b.*\.update\(\{.*name: .*where: .*hooks: false/.exec(source) ?? [];
    const hasGetter = setup.some(
      (line) => line.startsWith(`const ${model} =`) && line.includes('toUpperCase'),
    );
    return hasGetter && /^result\.|^stored\.\w+\.\d\.((the_)?name|updated_?At)$/i.test(path);
  },

  'In a write, Sequelize takes an empty `Op.or` under an attribute to match every row': (theirs) =>
    /\.(update|destroy|restore|increment|decrement)\(.*\w: \{ \[Op\.or\]: \[\] \}/.test(theirs.source),

  "Sequelize turns `$1` in the text of a bulk write's condition into a placeholder": (
    { source },
    ours,
    { path },
  ) =>
    /\.(update|destroy|restore)\(.*where: .*'\$1 /.test(source) &&
    !ours.error &&
    /^result|^stored\.\w+\.\d\./.test(path),

  'Sequelize sets a key on a JSON array, loses it and says that it is saved': (_theirs, { message }) =>
    /is not a position in an array/.test(message),

  "Sequelize reads an increment's condition on a date or JSON without its type, and so throws or misses rows":
    ({ source, message }, _ours, { path }) =>
      /\.(in|de)crement\(/.test(source) &&
      ((/where: .*(meta|seenAt)/.test(source) && /^Invalid value|incorrect datetime value/.test(message)) ||
        (/where: .*(seenAt: [^}]*(?<!Date\()'20|day: [^}]*new Date)/.test(source) &&
          /^result\.|^stored\.\w+\.\d\.((the_)?score|updated_?At|version)$/i.test(path))),

  "After a conflict, Sequelize gives an instance no id, or another row's id and values": (
    theirs,
    ours,
    { path },
  ) => {
    if (!/ignoreDuplicates|updateOnDuplicate|\.upsert\(/.test(theirs.source)) return false;
    const owner = (step) =>
      path
        .split('.')
        .slice(0, -1)
        .reduce((value, key) => value?.[key], step);
    const [left, right] = [owner(theirs), owner(ours)];
    return Boolean(left?.instanceOf) && left.id !== right?.id;
  },

  "Sequelize runs an accessor's writes, or a find's separate includes, at once, so their hooks come in no fixed order":
    (theirs, ours, { path }) =>
      /\)\.(set|add)[A-Z]|include: /.test(theirs.source) &&
      path.startsWith('notes') &&
      sorted(theirs.notes) === sorted(ours.notes),
};

/** What the runner does not look at. Whoever makes it pass over something more adds that here. */
const NOT_COMPARED = [
  'The text and the number of SQL statements.',
  "An error's message and stack, and the `fields` of a foreign key's error. Its class, items and other `fields` are compared.",
  'The present time, and so whether `changed()` lists `updatedAt` in a hook.',
  'The order of included rows, of rows that were asked for in no order, and of the keys of an object.',
  'Whether a member of an object is `undefined` or absent.',
  "What a change of schema or `bulkDelete` resolves with, and the members of a driver's answer that its manual does not name.",
  "A hook's options, but for whether it has a transaction, the `where` of `beforeFind` and `beforeBulkUpdate`, and the latter's `attributes` and `fields`. Of the rows of `afterFind`, only the number.",
  'In a schema: the next value of a counter, the cast on a plain default on PostgreSQL, and on SQLite the names of constraints.',
  'The rest of a program after an allowed difference in what a write stored or how it ended.',
];

module.exports = { ALLOWED, NOT_COMPARED };
