const { expect } = require('chai');
const fc = require('fast-check');
const { arrayText, itemText, parseArray } = require('../dist/types/array-text');
const { parseTimestamp, timestampText } = require('../dist/types/date-text');
const { hstoreText, parseHstore } = require('../dist/types/hstore');
const { parseRange, rangeText } = require('../dist/types/range-text');

const SEEDED = { seed: 5432, numRuns: Number(process.env.ROWAN_FUZZ_RUNS ?? 500) };
const BOUNDS = { rangeFormat: 'bounds' };
const same = (value) => value;
const awkward = fc.string({ unit: fc.constantFrom(...`{}[]()",:\\' =>a\n`, 'NULL', 'empty', '__proto__') });

/** A parser may refuse text, but only with its own error. */
function readsOrRefuses(parse) {
  return fc.property(
    fc.constantFrom('', '{', '[', '('),
    awkward,
    fc.constantFrom('', '}', ']', ')'),
    (...parts) => {
      let value;
      try {
        value = parse(parts.join(''));
      } catch (error) {
        return /could not be read as/.test(error.message);
      }
      return Array.isArray(value);
    },
  );
}

describe("PostgreSQL's text forms", () => {
  it('reads arrays as the server writes them', () => {
    expect(parseArray('{a,NULL,"NULL","b \\"c\\" \\\\",""}', same)).to.deep.equal([
      'a',
      null,
      'NULL',
      'b "c" \\',
      '',
    ]);
    expect(parseArray('[0:1][1:1]={{1},{2}}', Number)).to.deep.equal([[1], [2]]);
    expect(parseArray('{a,b:c}', same, ':')).to.deep.equal(['a,b', 'c']);
  });

  it('reads ranges as the server writes them', () => {
    expect(parseRange('("a ""b"" \\\\",]', same, BOUNDS)).to.deep.equal([
      { value: 'a "b" \\', inclusive: false },
      { value: null, inclusive: true },
    ]);
  });

  it('refuses text that is cut short or runs on', () => {
    for (const text of ['', 'a', '{', '{a', '{"a}', '{{a}', '{a}}', '{a}b']) {
      expect(() => parseArray(text, same), text).to.throw(/could not be read as an array/);
    }
    for (const text of ['', '[]', '[1]', '[1,2', '[1,2,3]', '["1,2]', '[1,2\\]']) {
      expect(() => parseRange(text, same, BOUNDS), text).to.throw(/could not be read as a range/);
    }
  });

  it('reads back any array that it wrote', () => {
    const write = (item) => (Array.isArray(item) ? arrayText(item, write) : itemText(item));
    const items = fc.array(fc.option(awkward));
    const property = fc.property(fc.oneof(items, fc.array(items)), (array) => {
      expect(parseArray(write(array), same)).to.deep.equal(array);
    });
    fc.assert(property, SEEDED);
  });

  it('reads back any range that it wrote', () => {
    const bound = fc.record({ value: fc.option(awkward), inclusive: fc.boolean() });
    const property = fc.property(fc.tuple(bound, bound), (range) => {
      expect(parseRange(rangeText(range, same), same, BOUNDS)).to.deep.equal(range);
    });
    fc.assert(property, SEEDED);
  });

  it('reads back any hstore that it wrote', () => {
    const property = fc.property(fc.dictionary(awkward, fc.option(awkward)), (pairs) => {
      expect(Object.entries(parseHstore(hstoreText(pairs)))).to.deep.equal(Object.entries(pairs));
    });
    fc.assert(property, SEEDED);
  });

  it('counts the years before 1 as BC', () => {
    const ides = new Date('-000043-03-15T12:00:00Z');
    expect(timestampText(ides, '+00:00')).to.equal('0044-03-15 12:00:00.000 +00:00 BC');
    expect(parseTimestamp('0044-03-15 12:00:00+00 BC', '+02:00')).to.deep.equal(ides);
  });

  it('survives any text as an array', () =>
    fc.assert(
      readsOrRefuses((text) => parseArray(text, same)),
      SEEDED,
    ));
  it('survives any text as a range', () =>
    fc.assert(
      readsOrRefuses((text) => parseRange(text, same, {})),
      SEEDED,
    ));
});
