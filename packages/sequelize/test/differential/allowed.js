/**
 * All that may differ between Sequelize and the drop-in. Each is given a step as both ran it. After such a write the
 * two databases may hold different rows, so the rest of the program is not compared.
 */
const ALLOWED = {
  'Sequelize writes SQL that the database rejects, or fails inside itself': (theirs, ours) =>
    ['SequelizeDatabaseError', 'TypeError'].includes(theirs.error?.name) ||
    (theirs.error?.name === 'SequelizeUnknownConstraintError' && /operator class/.test(ours.message)),
  "Sequelize's rebuild of a table on SQLite deletes or clears the rows that refer to it, or they stop it": (
    { source, message },
    _ours,
    { path },
  ) =>
    /qi\.((change|remove|rename)Column|(add|remove)Constraint)\('owners'/.test(source) &&
    (/^stored\.pets\.rows/.test(path) || /^SQLITE_CONSTRAINT: FOREIGN KEY/.test(message)),
  "Sequelize's removeConstraint on SQLite spoils a default that has double quotes": (
    { source },
    _ours,
    { theirs, ours },
  ) =>
    source.includes('removeConstraint') && typeof ours === 'string' && theirs === ours.replaceAll('"', '`'),
  'Sequelize leaves `updatedAt` out of a silent insert, which SQLite rejects': ({ source, error }) =>
    source.includes('silent: true') &&
    error?.name === 'SequelizeUniqueConstraintError' &&
    error.items.length === 0,
  "After a conflict, Sequelize gives an instance another row's id or values, or no id": (
    { source },
    _ours,
    { path },
  ) =>
    /^(result|notes)\./.test(path) &&
    (/ignoreDuplicates/.test(source) || (/\.upsert\(|OnDuplicate/.test(source) && path.endsWith('.id'))),
  'Sequelize sets a key on a JSON array, loses it and says that it is saved': (_theirs, { message }) =>
    /is not a position in an array/.test(message),
  "Sequelize reads an increment's condition without the model's types, and so misses rows": ({ source }) =>
    /\.(in|de)crement\(.*where: .*\b(seenAt|day|meta)\b/.test(source),
  "Sequelize runs an accessor's writes at once, so their hooks come in no fixed order": (
    theirs,
    ours,
    { path },
  ) =>
    /\)\.(set|add)[A-Z]|include: /.test(theirs.source) &&
    path.startsWith('notes') &&
    sorted(theirs.notes) === sorted(ours.notes),
};

const sorted = (notes) => String(notes.map((note) => JSON.stringify(note)).sort());

module.exports = { ALLOWED };
