// Where Babelfish 4.3 differs from SQL Server, and the tests that fail there because of it.

const KEEPS = 'what a change of a column keeps';
const INTERFACE = 'the query interface';
const TIMEOUTS = 'faults > signal and timeout';

const GAPS = {
  'Babelfish has no MERGE': [
    'bulk work > upsert',
    'bulk work > bulkCreate > updateOnDuplicate changes only the attributes named',
    'bulk work > bulkCreate > conflictAttributes chooses the key',
    'hooks > on a model > run in order for upsert',
    'forms from Sequelize 4 > queries > insertOrUpdate answers with the flag alone',
    'forms from Sequelize 4 > queries > updateOnDuplicate: true updates every attribute',
    'forms from Sequelize 4 > queries > updatesOnDuplicate: true updates every attribute',
    `${INTERFACE} > rows > are upserted`,
  ],
  "Babelfish's ALTER COLUMN takes no NULL, NOT NULL or COLLATE, and no column that a view reads": [
    'sync with alter > applies the difference once, and keeps the rows',
    `${KEEPS} > the column's own default, nullability, comment and collation`,
    `${KEEPS} > a collation`,
    `${KEEPS} > a composite primary key`,
    `${KEEPS} > everything, when its transaction is rolled back`,
    `${KEEPS} > widening a column that indexes, views and triggers use`,
    `${KEEPS} > making a column required`,
    `${INTERFACE} > columns > lose a default or NOT NULL when asked`,
    `${INTERFACE} > columns > carry their values into another type`,
  ],
  "Babelfish drops a table's triggers with any column": [`${KEEPS} > removing a column`],
  'Babelfish has no NOCHECK': ['sync > foreign keys > in a cycle need cascade to be emptied'],
  "Babelfish's catalogue changes names, and lacks index filters and default constraints": [
    'model definition > column options > a unique index refuses a second row',
    "database errors > use a unique key's own message",
    'sync with alter > replaces an index whose definition has changed',
    'sync > indexes > are named after their table and fields',
    'sync > indexes > take an attribute for its column',
    'sync > indexes > can be partial',
    'sync > indexes > with long names that begin alike sync twice',
    `${INTERFACE} > enums > come back with other labels after a removal`,
    `${INTERFACE} > constraints > foreign key: holds from when it is added until it is removed`,
    `${INTERFACE} > constraints > can be defaults`,
  ],
  'Babelfish misreads names that are long, or hold a bracket or a quote': [
    'any change of schema',
    'finders > attributes > keep any alias whole',
    'sync > column options > keep any text as text',
    'untrusted text > stays a name as a table, a column, an index or an alias',
    'eager loading > keeps long names whole along a long path',
  ],
  'Babelfish ignores lock hints': [
    'finders > locks > a second locker waits, and sees the first one’s write',
    'finders > locks > skipLocked passes over locked rows',
  ],
  'Babelfish lets a waiting statement run on after a cancel': [
    `${TIMEOUTS} > leave a write that waited for a lock undone`,
    `${TIMEOUTS} > on the server > stop the statement and keep the connection`,
  ],
  "Babelfish gives a serialization failure none of SQL Server's numbers": [
    'faults > a conflict between transactions > fails one of them with a retryable error',
    'faults > a conflict between transactions > is run again under retryOnConflict',
  ],
  'Babelfish cannot store NUL': [
    'untrusted text > with a NUL > is kept whole',
    'untrusted text > with a NUL > does not end a pattern early',
  ],
  "Babelfish's JSON_VALUE reads a JSON null as text": [
    'documents > JSON > paths > take a JSON null or a missing part for NULL',
  ],
  'Babelfish fails internally on an enum with a label beyond Latin-1': [
    'untrusted text > stays text > in a default, a comment and a label',
  ],
};

const knownFailures = Object.fromEntries(
  Object.entries(GAPS).flatMap(([reason, titles]) => titles.map((title) => [title, reason])),
);

const excluded = {
  [`${KEEPS} > renaming a column > keeps everything else inside a transaction`]:
    "Babelfish at times loses a table's schema after sp_rename in a transaction",
};

module.exports = { knownFailures, excluded };
