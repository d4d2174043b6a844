// SQL Server's catalogue rewrites definitions in ways that Babelfish's does not, so those forms are tested here.
const { expect } = require('chai');
const { MssqlIntrospector } = require('../dist/schema/introspector');
const { enumLabels } = require('../dist/schema/stored-sql');

const introspector = new MssqlIntrospector();

describe("the catalogue's spellings", () => {
  it("finds an enum's labels in its check, in their first order", () => {
    expect(enumLabels("([state]=N'it''s' OR [state]=N'OR' OR [state]=N'new')", true)).to.eql([
      'new',
      'OR',
      "it's",
    ]);
    expect(enumLabels("([state]=N'only')", true)).to.eql(['only']);
  });

  it('takes no other check for an enum', () => {
    expect(enumLabels("([state]=N'a' OR [state]=N'b')", false)).to.equal(undefined);
    expect(enumLabels("([state]<>N'a')", true)).to.equal(undefined);
    expect(enumLabels("([state]=N'a' OR [state] IS NULL)", true)).to.equal(undefined);
  });

  for (const [written, stored, same] of [
    ['[n] IN (1, -2)', '([n]=(-2) OR [n]=(1))', true],
    ["[s] NOT IN (N'a', N'b')", "(NOT ([s]=N'b' OR [s]=N'a'))", true],
    ['[n] BETWEEN 1 AND 5', '([n]>=(1) AND [n]<=(5))', true],
    ['n != 0', '([n]<>(0))', true],
    ['[n] IN (1, 2)', '([n]=(3) OR [n]=(1))', false],
    ['[n] > 0', '([n]>=(0))', false],
  ]) {
    it(`holds ${written} to be ${same ? '' : 'other than '}${stored}`, async () => {
      expect(await introspector.sameExpression(undefined, written, stored)).to.equal(same);
    });
  }

  for (const [type, written, stored, same] of [
    ['DATETIMEOFFSET', "'1970-01-01T00:00:00.000Z'", "('1970-01-01 00:00:00.000 +00:00')", true],
    ['DATETIMEOFFSET', "'1970-01-01T00:00:00.000Z'", "('1970-01-01 00:00:00.000 +01:00')", false],
    ['DATETIMEOFFSET', 'CURRENT_TIMESTAMP', '(getdate())', true],
    ['DECIMAL(5,2)', '-1.5', '((-1.50))', true],
    ['VARBINARY(MAX)', '0xab', '(0xAB)', true],
    ['NVARCHAR(9)', "N'a'", "(N'A')", false],
  ]) {
    it(`holds the default ${written} to be ${same ? '' : 'other than '}${stored}`, async () => {
      expect(await introspector.sameDefault(undefined, written, stored, { type })).to.equal(same);
    });
  }

  it('gives each type one name', () => {
    const written = [
      'integer',
      'NUMERIC',
      'DECIMAL(10)',
      'FLOAT(24)',
      'FLOAT(25)',
      'DOUBLE PRECISION',
      'TIME(7)',
    ];
    expect(written.map((type) => introspector.canonicalType(type))).to.eql([
      'INT',
      'DECIMAL(18,0)',
      'DECIMAL(10,0)',
      'REAL',
      'FLOAT',
      'FLOAT',
      'TIME',
    ]);
  });
});
