const fc = require('fast-check');
const { attrs, DataTypes, proposed, UnsupportedFeatureError } = require('@rowan-orm/core');
const { chapter, expect, lacks, rejection, section, setup, test } = require('@rowan-orm/test-harness');

const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);

/** The three methods, in JavaScript. */
const MEANINGS = {
  jsonSet(document, [step, ...rest], value) {
    if (step === undefined) return value;
    if (typeof step === 'number')
      return Array.isArray(document) && step < document.length
        ? document.with(step, MEANINGS.jsonSet(document[step], rest, value))
        : document;
    const object = isObject(document) ? document : {};
    if (rest.some((each) => typeof each === 'number') && !(step in object)) return document;
    return { ...object, [step]: MEANINGS.jsonSet(object[step], rest, value) };
  },
  jsonRemove(document, [step, ...rest]) {
    if (!(typeof step === 'number' ? Array.isArray(document) : isObject(document)) || !(step in document))
      return document;
    if (rest.length > 0) return MEANINGS.jsonSet(document, [step], MEANINGS.jsonRemove(document[step], rest));
    if (Array.isArray(document)) return document.toSpliced(step, 1);
    return Object.fromEntries(Object.entries(document).filter(([key]) => key !== step));
  },
  jsonMerge(document, patch) {
    if (!isObject(patch)) return patch;
    const merged = isObject(document) ? { ...document } : {};
    for (const [key, value] of Object.entries(patch)) {
      if (value === null) delete merged[key];
      else merged[key] = MEANINGS.jsonMerge(merged[key], value);
    }
    return merged;
  },
};

const keys = fc.constantFrom('a', 'b', '0');
const objectsOf = (values) => fc.dictionary(keys, values, { maxKeys: 3, noNullPrototype: true });
const { documents } = fc.letrec((tie) => ({
  documents: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(null, true, 1.5, 'x', '{"a":1}'),
    fc.array(tie('documents'), { maxLength: 3 }),
    objectsOf(tie('documents')),
    objectsOf(tie('documents')),
  ),
}));
const paths = fc.array(fc.oneof(keys, keys, fc.nat(1)), { minLength: 1, maxLength: 3 });
const calls = fc.oneof(
  fc.tuple(fc.constant('jsonSet'), paths, documents),
  fc.tuple(fc.constant('jsonRemove'), paths),
  fc.tuple(fc.constant('jsonMerge'), objectsOf(documents)),
);

chapter('changing JSON in place', { needs: [DataTypes.JSON] }, () => {
  setup(async ({ sequelize }) => {
    const Lamp = sequelize.define(
      'lamp',
      { name: DataTypes.STRING, watts: DataTypes.INTEGER, specs: DataTypes.JSON },
      { timestamps: false },
    );
    await Lamp.sync();
    const lamp = await Lamp.create({
      id: 1,
      name: '[1]',
      watts: 40,
      specs: { tags: ['a', 'b', 'c'], cord: { metres: 2 } },
    });
    const change = (specs) => Lamp.update({ specs }, { where: {} });
    return {
      Lamp,
      lamp,
      change,
      specs: attrs(Lamp).specs,
      stored: async () => (await Lamp.findByPk(1)).specs,
    };
  });

  test('is refused by name', { needs: [lacks('jsonPatches')] }, async ({ change, specs }) => {
    await rejection(change(specs.jsonRemove('cord')), UnsupportedFeatureError, /jsonRemove/);
  });

  section('where the database can', { needs: ['jsonPatches'] }, () => {
    test('means what it does in JavaScript', async ({ Lamp, change, specs }) => {
      const starts = fc.sample(documents, { seed: 5, numRuns: 25 });
      const agrees = async (chain) => {
        await Lamp.destroy({ where: {} });
        await Lamp.bulkCreate(starts.map((start, at) => ({ id: at + 1, specs: start })));
        await change(chain.reduce((sum, [method, ...args]) => sum[method](...args), specs));
        const expected = starts.map((start) =>
          chain.reduce((sum, [method, ...args]) => MEANINGS[method](sum, ...args), start),
        );
        expect((await Lamp.findAll({ order: ['id'] })).map((lamp) => lamp.specs)).to.eql(expected);
      };
      const numRuns = Number(process.env.ROWAN_PROPERTY_QUERIES ?? 30);
      await fc.assert(fc.asyncProperty(fc.array(calls, { minLength: 1, maxLength: 3 }), agrees), {
        seed: 31,
        numRuns,
      });
    });

    test('keeps keys as text', async ({ change, specs, stored }) => {
      const names = ["it's", 'a"b', 'a\\b', 'a.b', '$[0]', '*', '{a,b}', 'null', 'é 😀', '?', '$1', "'); --"];
      const before = await stored();
      await change(names.reduce((sum, name) => sum.jsonSet([name, name], name), specs));
      await change(specs.jsonMerge(Object.fromEntries(names.map((name) => [name, { n: 1 }]))));
      expect(await stored()).to.eql({
        ...before,
        ...Object.fromEntries(names.map((name) => [name, { [name]: name, n: 1 }])),
      });
      await change(names.reduce((sum, name) => sum.jsonRemove([name]), specs));
      expect(await stored()).to.eql(before);
    });

    test('changes a key that starts with a hyphen, and loses nothing inside one', async ({
      change,
      specs,
      stored,
    }) => {
      await change({ '-1': 1, '-2': 2, '-3': { kept: true } });
      await change(specs.jsonSet(['-1'], 0).jsonRemove(['-2']));
      const refused = await change(specs.jsonSet(['-3', 'more'], 1)).then(
        () => undefined,
        (error) => error,
      );
      if (refused) expect(refused).to.be.instanceOf(UnsupportedFeatureError);
      expect(await stored()).to.eql({ '-1': 0, '-3': { kept: true, ...(!refused && { more: 1 }) } });
    });

    test('loses nothing to racing callers', async ({ change, specs, stored }) => {
      const names = ['p', 'q', 'r', 's'];
      await Promise.all([
        ...names.map((name) => change(specs.jsonSet(`cord.${name}`, true))),
        change(specs.jsonRemove('tags')),
      ]);
      expect(await stored()).to.eql({ cord: { metres: 2, p: true, q: true, r: true, s: true } });
    });

    test('takes other attributes, and shows an instance the result', async ({ Lamp, lamp, specs }) => {
      const { name, watts } = attrs(Lamp);
      await lamp.update({
        watts: 0,
        specs: specs
          .jsonSet('was', watts)
          .jsonSet('cord', name)
          .jsonRemove(['tags', 0])
          .jsonRemove(['tags', 1]),
      });
      expect(lamp.specs).to.eql({ tags: ['b'], cord: '[1]', was: 40 });
    });

    test('serves an upsert', { needs: ['upsert'] }, async ({ Lamp, specs, stored }) => {
      await Lamp.upsert(
        { id: 1, specs: { lit: true } },
        { updateValues: { specs: specs.jsonSet('cord', proposed(Lamp).specs).jsonRemove('tags') } },
      );
      expect(await stored()).to.eql({ cord: { lit: true } });
    });

    test('refuses what it cannot follow', async ({ Lamp, change, specs }) => {
      for (const path of ['', [], [-1], [{}], 'tags.0', 'tags[0]', Array(33).fill('a')])
        await rejection(change(specs.jsonSet(path, 1)), { code: 'ROWAN_INVALID_JSON_PATH' });
      await rejection(change(specs.jsonSet('a', undefined)), { code: 'ROWAN_UNDEFINED_VALUE' });
      await rejection(change(specs.jsonSet('a', [attrs(Lamp).name])), /inside a value/);
      await rejection(change(specs.jsonMerge([1])), /plain object/);
      await rejection(change(attrs(Lamp).name.jsonRemove('a')), /takes a JSON value/);
      await rejection(change([0, 0, 0, 0].reduce((sum, at) => sum.jsonRemove([at]), specs)), /two updates/);
    });
  });
});
