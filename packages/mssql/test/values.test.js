const { expect } = require('chai');
const fc = require('fast-check');
const { escape } = require('../dist/types/escape');
const { decodeSingle, encodeDecimal, encodeInteger, encodeSingle } = require('../dist/types/numbers');

const SEEDED = { seed: 1433, numRuns: 300 };

describe('numbers', () => {
  it('writes a decimal in plain digits', () => {
    const written = ['+012.50', '-.5', '1e3', '1.5E-7', 1e21, 10n ** 30n, '0.000'];
    expect(written.map((value) => encodeDecimal(value).text)).to.eql([
      '12.5',
      '-0.5',
      '1000',
      '0.00000015',
      `1${'0'.repeat(21)}`,
      `1${'0'.repeat(30)}`,
      '0',
    ]);
  });

  it('keeps the value of any double', () => {
    const doubles = fc.double({ noNaN: true, noDefaultInfinity: true });
    fc.assert(
      fc.property(doubles, (value) => Number(String(encodeDecimal(value))) === value),
      SEEDED,
    );
  });

  it('refuses text that is no number, some of which the server would read as 0', () => {
    for (const text of ['1; DROP TABLE t', '.', '-', ' ', ''])
      expect(() => encodeInteger(text)).to.throw(/not a number/);
  });

  it('binds an integer as the narrowest type that holds it', () => {
    expect(encodeInteger('7')).to.equal(7);
    expect(encodeInteger('9223372036854775807')).to.equal(9223372036854775807n);
    expect(encodeInteger('9223372036854775808')).to.include({ kind: 'decimal' });
    expect(encodeInteger(1.5)).to.include({ kind: 'decimal', text: '1.5' });
  });

  it('reads a REAL as a number that is stored as the same REAL', () => {
    expect(decodeSingle(encodeSingle(1.1))).to.equal(1.1);
    const singles = fc.float({ noNaN: true, noDefaultInfinity: true });
    fc.assert(
      fc.property(singles, (value) => encodeSingle(decodeSingle(value)) === value),
      SEEDED,
    );
  });

  it('refuses what is not finite', () => {
    expect(() => encodeDecimal(NaN)).to.throw(/cannot store NaN/);
    expect(() => encodeSingle(1e39)).to.throw(/cannot store Infinity/);
  });
});

describe('escaping', () => {
  it('never puts a backslash before a line break, where the server would drop both', () => {
    expect(escape("it's\\\r\nnext")).to.equal("(CAST(N'it''s\\' AS NVARCHAR(MAX)) + N'\r\nnext')");
  });

  it('gives constants that join to the very text', () => {
    const texts = fc.string({ unit: fc.constantFrom("'", '\\', '\n', '\r', 'N', ' ', 'ø') });
    const joinsBack = (text) => {
      const constants = [...escape(text).matchAll(/N'((?:[^']|'')*)'/g)].map(([, inner]) => inner);
      expect(constants.filter((inner) => /\\[\r\n]/.test(inner))).to.eql([]);
      expect(constants.join('').replaceAll("''", "'")).to.equal(text);
    };
    fc.assert(fc.property(texts, joinsBack), SEEDED);
  });
});
