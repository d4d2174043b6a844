const { Sequelize } = require('@rowan-orm/core');
const { engineOf } = require('@rowan-orm/core/dialect');
const { expect } = require('chai');
const fc = require('fast-check');
const { capabilitiesOf } = require('../dist/capabilities');
const { describeError } = require('../dist/driver/errors');
const { withPlainBackslashes, withValues } = require('../dist/driver/text');
const { triggerAfter, viewAfter } = require('../dist/schema/dependents');
const { parseTable } = require('../dist/schema/read-table');
const { StoredSql } = require('../dist/schema/stored-sql');
const { escapeString } = require('../dist/types/escape');
const { exactNumber } = require('../dist/types/numbers');
const { storedGeometry } = require('../dist/types/spatial');

const texts = fc.string({
  unit: fc.constantFrom('\\', "'", '"', '`', '?', 'n', '#', '-- ', '/*escaped*/', '/*', '*/', '\n'),
});
const check = (predicate) => fc.assert(fc.property(texts, texts, predicate), { seed: 7, numRuns: 500 });
const standard = (text) => `'${text.replaceAll("'", "''")}'`;

describe('strings', () => {
  it('read back as they were written', () => {
    check((a, b) => {
      const { tokens } = new StoredSql(`${escapeString(a)}, ${escapeString(b)}`);
      expect(tokens.map(({ value }) => value)).to.eql([a, ',', b]);
    });
  });

  it("become standard ones for a session without escapes, and the application's own stay", () => {
    check((ours, theirs) => {
      const sent = withPlainBackslashes(`${standard(theirs)},${escapeString(ours)}`);
      expect(sent).to.equal(`${standard(theirs)},${ours.includes('\\') ? ' ' : ''}${standard(ours)}`);
    });
  });

  it('hide no placeholder and hold none', () => {
    check((a, b) => {
      expect(withValues(`${escapeString(a)} = ?`, [b], true)).to.equal(
        `${escapeString(a)} = ${escapeString(b)}`,
      );
    });
  });
});

describe('values written into a statement', () => {
  it('pass over names and comments', () => {
    expect(withValues('`?` /* ? */ # ?\n-- ?\n?', [1], true)).to.equal('`?` /* ? */ # ?\n-- ?\n1');
  });

  it('start no comment', () => expect(withValues('1-?', [-1], true)).to.equal('1- -1'));

  it('must be as many as the placeholders', () => {
    expect(() => withValues('?, ?', [1], true)).to.throw('2 placeholders for 1');
  });
});

describe('a number from the server', () => {
  it('stays text only if a double would change it', () => {
    const given = [
      '1.50',
      '1.50000000000000000000',
      '9007199254740991',
      '9007199254740993',
      '0.12345678901234567891',
    ];
    expect(given.map(exactNumber)).to.eql([
      1.5,
      1.5,
      9007199254740991,
      '9007199254740993',
      '0.12345678901234567891',
    ]);
  });
});

describe('a geometry', () => {
  it("is stored with its own SRID, or else its column's, and longitude first", () => {
    const point = { type: 'Point', coordinates: [10, 60] };
    const context = engineOf(new Sequelize({ dialect: 'mysql' }));
    const stored = storedGeometry(point, 4326, context);
    expect([stored.readUInt32LE(0), stored.readDoubleLE(9), stored.readDoubleLE(17)]).to.eql([4326, 10, 60]);
    expect(
      storedGeometry({ ...point, crs: { properties: { name: 'EPSG:3857' } } }, 4326, context).readUInt32LE(0),
    ).to.equal(3857);
  });
});

describe('a renamed column', () => {
  it('is followed in a view through aliases, and only for its table', () => {
    const view = (name) =>
      `select \`o\`.\`${name}\` AS \`a\`,\`u\`.\`a\` AS \`b\`,'\\'\`o\`.\`a\`' from (\`t\` \`o\` join \`u\`)`;
    expect(viewAfter(view('a'), 't', 'a', '`z`')).to.equal(view('z'));
  });

  it('is followed in a trigger through NEW and OLD', () => {
    expect(triggerAfter('SET new.A = OLD.`a` + log.a', 'a', '`z`')).to.equal('SET new.`z` = OLD.`z` + log.a');
  });
});

describe('MySQL 8', () => {
  it('has features by its version, and is not taken for MariaDB', () => {
    const features = (version) => {
      const { windowFunctions, checkConstraints, lockOf, returning } = capabilitiesOf(version);
      return [windowFunctions, checkConstraints, lockOf, returning.insert];
    };
    expect(['5.7.29', '8.0.15', '8.4.0', '10.11.0'].map(features)).to.eql([
      [false, false, false, false],
      [true, false, true, false],
      [true, true, true, false],
      [true, true, false, true],
    ]);
  });

  it('puts the table before the name of a duplicated key', () => {
    const error = Object.assign(new Error("Duplicate entry 'it's' for key 'users.name'"), { errno: 1062 });
    expect(describeError(error, '8.0.19')).to.deep.include({
      constraint: 'name',
      joinedValues: { text: "it's", separator: '-' },
    });
  });

  it('writes newer clauses in comments, and expressions in parentheses', () => {
    const { columns, indexes, constraints } = parseTable(
      { name: 't' },
      `CREATE TABLE \`t\` (
        \`g\` point NOT NULL /*!80003 SRID 4326 */,
        \`s\` text DEFAULT (_utf8mb4'a') /*!80023 INVISIBLE */,
        KEY \`low\` ((lower(\`s\`)) DESC),
        CONSTRAINT \`c\` CHECK ((\`s\` <> _utf8mb4'')) /*!80016 NOT ENFORCED */
      ) ENGINE=InnoDB`,
    );
    expect(columns).to.eql([
      { name: 'g', type: 'POINT', nullable: false, extra: 'SRID 4326' },
      { name: 's', type: 'TEXT', nullable: true, default: "(_utf8mb4'a')", extra: 'INVISIBLE' },
    ]);
    expect(indexes[0].keys).to.eql([{ expression: '(lower(`s`))', order: 'DESC' }]);
    expect(constraints[0]).to.include({ kind: 'check', extra: 'NOT ENFORCED' });
  });
});
