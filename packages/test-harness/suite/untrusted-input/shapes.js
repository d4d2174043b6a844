const fc = require('fast-check');
const { DatabaseError, DataTypes, fn, Op, QueryTypes } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { boxOf, FUZZ_TIMEOUT, matching, readBack, seeded } = require('../data-types/support/boxes');
const { accounts } = require('./support/accounts');

/** What `JSON.parse` or a query string parser can put where a program expects one value. */
const OBJECTS = [
  '{}',
  '{"$ne":null}',
  '{"ne":""}',
  '{"a":{}}',
  '{"__proto__":{}}',
  '{"val":"1=1"}',
  '{"toDate":1}',
  '[{}]',
  '[[]]',
];
const COLUMNS = ['id', 'name', 'age', 'active', 'joined'];

function nested(depth, wrap, innermost) {
  let value = innermost;
  for (let level = 0; level < depth; level++) value = wrap(value);
  return value;
}

/** How many rows a write touched. One that was refused touched none. */
async function touched(write) {
  const outcome = await write.catch((error) => error);
  if (!(outcome instanceof Error)) return [outcome].flat()[0];
  expect(outcome.message).not.to.match(
    /Cannot read|Cannot convert|is not a function|is not iterable|call stack/,
  );
  return 0;
}

chapter('untrusted shapes', () => {
  setup(accounts);

  section('an object where a value belongs', () => {
    test('never widens an update or a delete', async ({ Account, stored, snapshot }) => {
      for (const value of OBJECTS.map((text) => JSON.parse(text))) {
        for (const column of COLUMNS) {
          for (const condition of [
            value,
            { [Op.eq]: value },
            { [Op.in]: [value] },
            { [Op.gt]: value },
            { [Op.startsWith]: value },
          ]) {
            const where = { [column]: condition };
            const shown = `${column}: ${JSON.stringify(value)}`;
            expect(await touched(Account.destroy({ where })), shown).to.equal(0);
            expect(await touched(Account.update({ age: 99 }, { where })), shown).to.equal(0);
          }
        }
      }
      expect(await stored()).to.deep.equal(snapshot);
    });

    test('is an error under a negation, where no match would mean every row', async ({ Account }) => {
      for (const value of OBJECTS.map((text) => JSON.parse(text))) {
        for (const where of [
          { name: { [Op.ne]: value } },
          { name: { [Op.notIn]: [value] } },
          { [Op.not]: { name: value } },
        ]) {
          await rejection(Account.destroy({ where }), /Invalid value|operator/i);
        }
      }
    });

    test('never matches by what any JSON holds', { timeout: FUZZ_TIMEOUT }, async ({ Account }) => {
      const property = fc.asyncProperty(
        fc.constantFrom(...COLUMNS),
        fc.dictionary(fc.string(), fc.jsonValue()),
        async (column, value) => {
          expect(await touched(Account.destroy({ where: { [column]: value } }))).to.equal(0);
        },
      );
      await fc.assert(property, seeded(100));
    });

    test('never matches every JSON document', { needs: [DataTypes.JSON] }, async ({ sequelize }) => {
      const Box = await boxOf(sequelize, DataTypes.JSON);
      await Box.create({ value: { owner: 'ada' } });
      for (const value of [{}, { owner: {} }, { owner: { a: {} } }, { owner: [] }, { owner: { $ne: '' } }]) {
        expect(await touched(Box.destroy({ where: { value } })), JSON.stringify(value)).to.equal(0);
      }
    });

    test('is not a key, a new value, an amount or a replacement', async ({
      sequelize,
      Account,
      stored,
      snapshot,
    }) => {
      for (const value of [{}, { a: 1 }, [{}]]) {
        await rejection(Account.findByPk(value), { code: 'ROWAN_INVALID_ARGUMENT' });
        await rejection(Account.increment('age', { by: value, where: { id: 1 } }), {
          code: 'ROWAN_INVALID_VALUE',
        });
        for (const column of COLUMNS.slice(1)) {
          await rejection(
            Account.update({ [column]: value }, { where: { id: 1 }, validate: false }),
            /Invalid value/,
          );
        }
        await rejection(
          sequelize.query('DELETE FROM accounts WHERE name = ?', { replacements: [value] }),
          /Invalid value/,
        );
      }
      expect(await stored()).to.deep.equal(snapshot);
    });
  });

  test('a list is not one value after Op.eq, or as a key', async ({ Account }) => {
    await rejection(Account.destroy({ where: { id: { [Op.eq]: [1, 2] } } }), /Invalid value/);
    await rejection(Account.findByPk([1, 2]), { code: 'ROWAN_INVALID_ARGUMENT' });
    expect(await Account.count()).to.equal(3);
  });

  test('a value of another type is not coerced into a match', async ({ Account }) => {
    for (const where of [
      { name: 0 },
      { name: false },
      { name: [0] },
      { age: 'none' },
      { age: '' },
      { age: ['none'] },
      { id: '1 OR 1' },
      { active: 'never' },
    ]) {
      expect(await touched(Account.destroy({ where })), JSON.stringify(where)).to.equal(0);
    }
    expect(await Account.findByPk('1 OR 1').catch(() => null)).to.equal(null);
  });

  test('an amount must be a number', async ({ Account }) => {
    await rejection(Account.increment('age', { by: '1 year', where: { id: 1 } }), /amount/);
  });

  test('a missing value is an error, not a missing condition', async ({ Account }) => {
    for (const where of [
      { name: undefined },
      { name: { [Op.eq]: undefined } },
      { [Op.and]: [{ name: undefined }] },
    ]) {
      await rejection(Account.destroy({ where }), /undefined/);
    }
  });

  section('__proto__ and constructor', () => {
    const body = () =>
      JSON.parse('{"__proto__":{"admin":true},"constructor":{"prototype":{"admin":true}},"name":"cy"}');

    test('change nothing among values', async ({ Account }) => {
      const made = [
        Account.build(body()),
        await Account.create(body()),
        ...(await Account.bulkCreate([body()])),
      ];
      made.push((await Account.findByPk(1)).set(body()), await (await Account.findByPk(2)).update(body()));
      made.push(
        Account.build(body(), { raw: true }),
        (await Account.findOrCreate({ where: { id: 99 }, defaults: body() }))[0],
      );
      await Account.update(body(), { where: { id: 3 } });
      for (const account of made) {
        expect(account.constructor).to.equal(Account);
        expect([account.name, account.admin, account.dataValues.admin, account.toJSON().admin]).to.deep.equal(
          ['cy', undefined, undefined, undefined],
        );
      }
      expect([{}.admin, Account.prototype.admin]).to.deep.equal([undefined, undefined]);
    });

    test('change nothing as the path of a set', { needs: [DataTypes.JSON] }, async ({ sequelize }) => {
      const box = (await boxOf(sequelize, DataTypes.JSON)).build({ value: {} });
      box.set({
        'value.__proto__.admin': true,
        'value.constructor.prototype.admin': true,
        '__proto__.admin': true,
      });
      expect([{}.admin, box.admin, box.value.admin]).to.deep.equal([undefined, undefined, undefined]);
    });

    test('are not dropped from a where, which would widen it', async ({ Account }) => {
      for (const key of ['__proto__', 'constructor', 'toString']) {
        await rejection(Account.destroy({ where: JSON.parse(`{"${key}":1}`) }), DatabaseError, key);
        await rejection(
          Account.update({ age: 1 }, { where: JSON.parse(`{"${key}":1}`) }),
          DatabaseError,
          key,
        );
      }
      expect(await Account.count()).to.equal(3);
    });

    test('are ordinary keys of JSON', { needs: [DataTypes.JSON] }, async ({ sequelize }) => {
      const Box = await boxOf(sequelize, DataTypes.JSON);
      await Box.create({ value: {} });
      const read = await readBack(Box, body());
      expect([Object.keys(read).sort(), read.admin]).to.deep.equal([
        ['__proto__', 'constructor', 'name'],
        undefined,
      ]);
      expect(await matching(Box, JSON.parse('{"__proto__":{"admin":true}}'))).to.deep.equal([2]);
    });

    test('change nothing as aliases', async ({ sequelize, Account }) => {
      const quoted = ['__proto__.admin', 'constructor.prototype.admin'].map(
        (name) => `1 AS ${sequelize.getQueryInterface().quoteIdentifier(name)}`,
      );
      const [raw] = await sequelize.query(`SELECT ${quoted.join(', ')}`, {
        type: QueryTypes.SELECT,
        nest: true,
      });
      const found = await Account.findOne({ attributes: [['id', '__proto__.admin']], raw: true, nest: true });
      expect([{}.admin, raw.admin, found.admin]).to.deep.equal([undefined, undefined, undefined]);
    });

    test('are not replacements or scopes that were never given', async ({ sequelize, Account }) => {
      await rejection(sequelize.query('SELECT :constructor', { replacements: {} }), /constructor/);
      await rejection(sequelize.query('SELECT $constructor', { bind: {} }), /constructor/);
      await rejection(() => Account.scope('constructor'), /constructor/);
      await rejection(Account.findAll({ include: 'constructor' }), /constructor/);
    });
  });

  section('nesting', () => {
    const TOO_DEEP = /nested more than \d+ levels deep, or contains itself/;

    test('of a where has a limit far above real use', async ({ Account }) => {
      const either = (inner) => ({ [Op.or]: [inner, { id: 0 }] });
      expect(await Account.count({ where: nested(25, either, { id: 1 }) })).to.equal(1);
      const cycle = { [Op.and]: [] };
      cycle[Op.and].push(cycle, cycle);
      for (const where of [
        nested(50_000, either, { id: 1 }),
        nested(50_000, (inner) => [inner], { id: 1 }),
        { id: nested(50_000, (inner) => ({ [Op.not]: inner }), 1) },
        { id: nested(50_000, (inner) => fn('abs', inner), 1) },
        cycle,
      ]) {
        await rejection(Account.findAll({ where }), TOO_DEEP);
        await rejection(Account.update({ age: 1 }, { where }), TOO_DEEP);
        await rejection(Account.destroy({ where }), TOO_DEEP);
      }
    });

    test('of includes has a limit', async ({ Account }) => {
      Account.belongsTo(Account, { as: 'mentor', foreignKey: 'age', constraints: false });
      const cycle = { association: 'mentor' };
      cycle.include = [cycle];
      for (const include of [
        cycle,
        nested(50_000, (inner) => ({ association: 'mentor', include: [inner] }), 'mentor'),
      ]) {
        await rejection(Account.findAll({ include }), TOO_DEEP);
        await rejection(Account.count({ include }), TOO_DEEP);
      }
    });

    test('of JSON has a limit', { needs: [DataTypes.JSON] }, async ({ sequelize }) => {
      const Box = await boxOf(sequelize, DataTypes.JSON);
      const fine = nested(25, (inner) => ({ inner }), 1);
      expect(await readBack(Box, fine)).to.deep.equal(fine);
      const cycle = {};
      cycle.inner = cycle;
      for (const value of [
        cycle,
        nested(50_000, (inner) => ({ inner }), 1),
        nested(50_000, (inner) => [inner], 1),
      ]) {
        await rejection(Box.create({ value }), TOO_DEEP);
        await rejection(Box.bulkCreate([{ value }]), TOO_DEEP);
        await rejection(async () => (await Box.findByPk(1)).update({ value }), TOO_DEEP);
        await rejection(Box.update({ value }, { where: { id: 1 } }), TOO_DEEP);
        await rejection(matching(Box, value), /nested more than|Invalid value/);
      }
    });

    test(
      'of a path into JSON has a limit, as has a position',
      { needs: [DataTypes.JSON] },
      async ({ sequelize }) => {
        const Box = await boxOf(sequelize, DataTypes.JSON);
        const path = `value${'.a'.repeat(50_000)}`;
        await rejection(() => Box.build({ [path]: 1 }), TOO_DEEP);
        await rejection(Box.findAll({ where: { [path]: 1 } }), TOO_DEEP);
        const box = Box.build({ value: ['a'] });
        for (const step of ['4000000000', 'length'])
          await rejection(() => box.set(`value.${step}`, 4e9), /not a position/);
        expect(box.set('value.1', 'b').value).to.deep.equal(['a', 'b']);
      },
    );

    test(
      'of any other value has a limit',
      { options: { typeValidation: true } },
      async ({ sequelize, Account }) => {
        const deep = nested(50_000, (inner) => [inner], 1);
        await rejection(sequelize.query('SELECT ?', { replacements: [deep] }), TOO_DEEP);
        await rejection(sequelize.query('SELECT $1', { bind: [deep] }), TOO_DEEP);
        await rejection(Account.findAll({ attributes: deep }), TOO_DEEP);
        await rejection(Account.create({ age: deep }), TOO_DEEP);
      },
    );

    test('is not what a long list of alternatives is', async ({ Account }) => {
      const alternatives = Array.from({ length: 1500 }, (_, index) => ({ id: index + 2 }));
      expect(await Account.count({ where: { [Op.or]: alternatives } })).to.equal(2);
    });
  });
});
