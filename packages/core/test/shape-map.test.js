const { isDeepStrictEqual } = require('node:util');
const { expect } = require('chai');
const fc = require('fast-check');
const { ShapeMap, shapeOf } = require('../dist/internals');

describe('a map from shapes', () => {
  // Few atoms, so that values often start alike.
  const { list } = fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 3 }, fc.constantFrom(1, '1', 'a', null, true), tie('list'), tie('record')),
    list: fc.array(tie('value'), { maxLength: 3 }),
    record: fc.record({ a: tie('value'), b: tie('value') }, { requiredKeys: [], noNullPrototype: true }),
  }));

  it('gives what was added under an equal value, and nothing else', () => {
    const step = fc.tuple(fc.constantFrom('get', 'get', 'take'), list);
    const agrees = (steps) => {
      const map = new ShapeMap();
      const added = new Set();
      for (const [method, value] of steps) {
        const known = [...added].find((each) => isDeepStrictEqual(each, value));
        expect(map[method](shapeOf(value))).to.equal(known);
        if (method === 'take') added.delete(known);
        else if (!known) {
          map.add(shapeOf(value), value);
          added.add(value);
        }
        expect(map.size).to.equal(added.size);
      }
    };
    fc.assert(fc.property(fc.array(step, { minLength: 40, maxLength: 120 }), agrees), {
      seed: 8,
      numRuns: 100,
    });
  });

  it('tells instances of classes apart by identity', () => {
    const [map, date] = [new ShapeMap(), new Date(0)];
    map.add(shapeOf({ date }), 'found');
    expect([date, new Date(0)].map((each) => map.get(shapeOf({ date: each })))).to.eql(['found', undefined]);
  });

  it('has no shape for a very large value', () => {
    expect([shapeOf(['a'.repeat(9000)]), shapeOf(Array(2000).fill(1))]).to.eql([undefined, undefined]);
  });
});
