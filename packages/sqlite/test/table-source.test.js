const { expect } = require('chai');
const fc = require('fast-check');
const { describeSource } = require('../dist/schema/read-table');
const { parseTable, writeTable } = require('../dist/schema/table-source');
const { DRIVERS } = require('./support/drivers');

const SETTINGS = {
  seed: Number(process.env.ROWAN_SEED ?? 11),
  numRuns: Number(process.env.ROWAN_SCHEMA_RUNS ?? 400),
};
const NAMES = [
  'a',
  'B',
  'key',
  'generated',
  'é名',
  'two words',
  'check',
  'x,y',
  '(',
  "it's",
  'q"q',
  'b`t',
  '--',
  '/*',
];
const BARE = /^(a|B|key|generated|é名)$/;

const { constantFrom: oneOf } = fc;
const gap = oneOf(' ', '  ', '\n\t', " /* a, ( ' */ ", ' -- NOT NULL, )\n');
const quoted = (name) =>
  oneOf(
    ...['"', '`', "'"].map((mark) => mark + name.replaceAll(mark, mark + mark) + mark),
    `[${name}]`,
    ...(BARE.test(name) ? [name] : []),
  );
const anyName = oneOf(...NAMES).chain(quoted);
const anyCase = (text) => oneOf(text, text.toLowerCase());

/** Joins words and arbitraries with space or comments of any kind. */
function phrase(...parts) {
  const words = parts.flatMap((part) => (typeof part === 'string' ? part.split(' ').map(anyCase) : [part]));
  return fc.tuple(...words.flatMap((word) => [word, gap])).map((drawn) => drawn.join(''));
}

const optional = (arbitrary) => fc.oneof(fc.constant(''), arbitrary);
const named = (clause) => fc.oneof(clause, phrase('CONSTRAINT', anyName, clause));
const conflict = optional(phrase('ON CONFLICT', oneOf('IGNORE', 'REPLACE')));
const action = fc.oneof(
  ...['CASCADE', 'SET NULL', 'SET DEFAULT', 'NO ACTION', 'RESTRICT'].map((words) => phrase(words)),
);
const check = phrase('CHECK', oneOf('(1 IN (1, 2))', "('),' IS NOT NULL)", '(NOT (0))'));
const references = phrase(
  'REFERENCES',
  anyName,
  optional(phrase('(', anyName, ')')),
  optional(phrase('ON DELETE', action)),
  optional(phrase('ON UPDATE', action)),
  optional(fc.oneof(phrase('NOT DEFERRABLE'), phrase('DEFERRABLE INITIALLY DEFERRED'))),
);
const columnClause = named(
  fc.oneof(
    phrase('NOT NULL', conflict),
    phrase('NULL'),
    phrase('UNIQUE', conflict),
    phrase(
      'DEFAULT',
      oneOf('NULL', '-1.5e3', "'a,)''b'", "x'00'", '(1 + (2))', 'CURRENT_TIMESTAMP', '"text"'),
    ),
    phrase('COLLATE', oneOf('NOCASE', '"rtrim"')),
    check,
    references,
  ),
);
const type = oneOf('', 'INTEGER', 'TEXT', 'VARCHAR(9)', 'DECIMAL (10, 2)', 'UNSIGNED BIG INT', 'my_type');
// SQLite takes a comment between these two words for a part of the type.
const generated = phrase(oneOf('', 'GENERATED ALWAYS'), 'AS (1+2)', oneOf('', 'STORED', 'VIRTUAL'));

const createTable = fc.shuffledSubarray(NAMES, { minLength: 2, maxLength: 4 }).chain((names) => {
  const own = oneOf(...names).chain(quoted);
  const clauses = fc.array(columnClause, { maxLength: 4 }).map((drawn) => drawn.join(' '));
  const columns = names.map((name, position) =>
    phrase(
      quoted(name),
      type,
      position === 0 ? optional(named(phrase('PRIMARY KEY', conflict))) : optional(generated),
      clauses,
    ),
  );
  const constraint = named(
    fc.oneof(
      phrase('UNIQUE (', own, ',', own, 'DESC )'),
      phrase('PRIMARY KEY (', own, ')'),
      phrase('FOREIGN KEY (', own, ')', references),
      check,
    ),
  );
  return fc
    .tuple(fc.tuple(...columns), fc.array(constraint, { maxLength: 3 }), oneOf(',', ' '))
    .map(
      ([first, rest, separator]) =>
        `CREATE TABLE "t(" (${[...first, ...(rest.length > 0 ? [rest.join(separator)] : [])].join(',')})`,
    );
});

/** SQLite's own account of the table that a statement makes, or nothing if it refuses the statement. */
function askSqlite(sql) {
  const database = require('better-sqlite3')(':memory:');
  try {
    database.exec(sql);
    const ask = (pragma) => database.pragma(`${pragma}('t(')`);
    // Before GENERATED ALWAYS, SQLite takes a comment for a part of the type.
    const columns = ask('table_xinfo').map((each) => ({
      ...each,
      type: each.type.replace(/\s*(\/\*|--).*/s, ''),
    }));
    return { columns, keys: ask('foreign_key_list').reverse(), indexes: ask('index_list') };
  } catch (error) {
    if (error.code !== 'SQLITE_ERROR') throw error;
    return undefined;
  } finally {
    database.close();
  }
}

describe("reading SQLite's table definitions", () => {
  it('agrees with SQLite, and writes back the same table, by better-sqlite3', function () {
    if (!DRIVERS.includes('better-sqlite3')) this.skip();
    this.timeout(50 * SETTINGS.numRuns);
    const property = fc.property(createTable, (sql) => {
      const truth = askSqlite(sql);
      fc.pre(truth !== undefined);
      const source = parseTable(sql);
      const { columns, constraints } = describeSource('t(', source, []);
      const key = constraints.find(({ kind }) => kind === 'primaryKey')?.columns ?? [];

      expect(
        columns.map((each) => [
          each.name,
          each.type,
          each.nullable,
          each.default?.replace(/^\((.*)\)$/, '$1'),
          key.includes(each.name),
          each.generated?.stored,
        ]),
      ).to.eql(
        truth.columns.map((each) => [
          each.name,
          each.type,
          !each.notnull,
          each.dflt_value ?? undefined,
          each.pk > 0,
          [undefined, undefined, false, true][each.hidden],
        ]),
      );
      expect(
        constraints
          .filter(({ kind }) => kind === 'foreignKey')
          .map((each) => [
            each.columns[0],
            each.referencedTable.name,
            each.referencedColumns[0] ?? null,
            each.onDelete ?? 'NO ACTION',
            each.onUpdate ?? 'NO ACTION',
          ]),
      ).to.eql(truth.keys.map((each) => [each.from, each.table, each.to, each.on_delete, each.on_update]));

      const rewritten = `CREATE TABLE "t(" ${writeTable(source)}`;
      expect(askSqlite(rewritten)).to.eql(truth);
      expect(describeSource('t(', parseTable(rewritten), [])).to.eql({
        name: { name: 't(' },
        columns,
        constraints,
        indexes: [],
        options: { extra: undefined },
      });
    });
    fc.assert(property, { ...SETTINGS, includeErrorInReport: true });
  });

  it('reads damaged text or says that it cannot', () => {
    const property = fc.property(createTable, fc.nat(), fc.nat(20), (sql, at, length) => {
      const start = at % sql.length;
      try {
        expect(parseTable(sql.slice(0, start) + sql.slice(start + length)).columns).to.be.an('array');
      } catch (error) {
        expect(error.message).to.match(/^Cannot read this definition of a table/);
      }
    });
    fc.assert(property, { ...SETTINGS, includeErrorInReport: true });
  }).timeout(50 * SETTINGS.numRuns);
});
