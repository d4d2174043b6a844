const { runInNewContext } = require('node:vm');
const { expect } = require('chai');
const fc = require('fast-check');
const { comment, source } = require('../dist/code/source');

describe('generated code', () => {
  const awkward = fc.string({ unit: fc.constantFrom(...'\'"`\\\n\r\u2028${}*/a木\0\ud800') });
  const options = { seed: 5, numRuns: 300 };

  it('gives back any text, as a value or as a key', () => {
    const text = fc.oneof(awkward, fc.constant('__proto__'));
    const property = fc.property(fc.array(fc.tuple(text, fc.array(text))), (entries) => {
      const value = Object.fromEntries(entries);
      expect(runInNewContext(`JSON.stringify(${source(value)})`)).to.equal(JSON.stringify(value));
    });
    fc.assert(property, options);
  });

  it('lets no text out of a comment', () => {
    fc.assert(
      fc.property(awkward, (text) => runInNewContext(`1;\n${comment(`${text}2`)}`) === 1),
      options,
    );
  });
});
