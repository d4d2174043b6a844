// What the types must not promise, and what they must not refuse.
import { DataTypes, Op, withoutUndefined } from '@rowan-orm/core';
import { typeOf } from './expect.js';
import { sequelize } from './library.js';

class Jar extends sequelize.define(
  'jar',
  {
    label: { type: DataTypes.STRING, allowNull: false },
    netGrams: { type: DataTypes.INTEGER, allowNull: false, defaultValue: 0 },
    state: DataTypes.ENUM('full', 'empty'),
  },
  {
    underscored: true,
    scopes: { heavy: { where: { netGrams: 500 } }, named: (label: string) => ({ where: { label } }) },
  },
) {
  describe(): string {
    return 'a jar';
  }
}

export async function returning(names: ('id' | 'label')[]) {
  const [, [some]] = await Jar.update({ state: 'full' }, { where: {}, returning: ['id'] });
  typeOf(some.id).is<number>();
  typeOf(some.describe()).is<string>();
  // @ts-expect-error -- it was not read back
  void some.label;
  const [, [any]] = await Jar.update({ state: 'full' }, { where: {}, returning: names });
  typeOf(any.label).is<string | undefined>();
  const [, [whole]] = await Jar.update({ state: 'full' }, { where: {}, returning: true });
  typeOf(whole).is<Jar>();
  const [[counted]] = await Jar.increment('netGrams', { where: {}, returning: ['netGrams'] });
  // @ts-expect-error -- it was not read back
  void counted?.[0].label;
}

export async function missingIds(ignoreDuplicates: boolean) {
  const label = 'Quince';
  typeOf((await Jar.bulkCreate([{ label }], { ignoreDuplicates: true }))[0].id).is<number | null>();
  typeOf((await Jar.bulkCreate([{ label }], { ignoreDuplicates }))[0].id).is<number | null>();
  typeOf((await Jar.create({ label }, { ignoreDuplicates: true })).label).is<string>();
  typeOf((await Jar.create({ label }, { returning: ['label'] })).id).is<number | null>();
  typeOf(await Jar.create({ label }, { returning: ['id'] })).is<Jar>();
  typeOf(await Jar.bulkCreate([{ label }], { ignoreDuplicates: false })).is<Jar[]>();
}

export async function rawQueries() {
  const [unmapped] = await sequelize.query('SELECT * FROM jars', { model: Jar });
  typeOf(unmapped.label).is<string>();
  typeOf(unmapped.netGrams).is<number | undefined>();
  typeOf(await sequelize.query('SELECT * FROM jars', { model: Jar, mapToModel: true })).is<Jar[]>();
  const Lid = sequelize.define('lid', { size: { type: DataTypes.INTEGER, allowNull: false, field: 'mm' } });
  const lid = await sequelize.query('SELECT * FROM lids', { model: Lid, plain: true });
  typeOf(lid!.size).is<number | undefined>();
  typeOf(lid!.createdAt).is<Date>();
}

export async function optionalFilters(state?: 'full' | 'empty', least?: number) {
  // @ts-expect-error -- it throws when there is no state
  await Jar.findAll({ where: { state } });
  // @ts-expect-error -- the same
  await Jar.destroy({ where: { state } });
  // @ts-expect-error -- the same
  await Jar.update({ label: '' }, { where: { state: undefined } });
  await Jar.findAll({ where: { ...(state && { state }) } });
  await Jar.findAll({ where: state ? { state } : { label: '' } });
  await Jar.findAll({ where: state && { state } });
  await Jar.findAll({ where: withoutUndefined({ state, netGrams: { [Op.gte]: least }, id: [1, 2] }) });
  await Jar.count({ where: withoutUndefined({ [Op.or]: [{ state }, { netGrams: least }] }) });
  await Jar.destroy({ where: withoutUndefined({ state, label: 'Quince' }) });
  // @ts-expect-error -- a misspelt attribute
  await Jar.findAll({ where: withoutUndefined({ state, lable: 'Quince' }) });
  // @ts-expect-error -- a value of another type
  await Jar.findAll({ where: withoutUndefined({ label: least }) });
}

export async function orderedWrites() {
  await Jar.update({ state: 'empty' }, { where: {}, order: [['id', 'DESC']], limit: 1, offset: 1 });
  await Jar.destroy({ where: {}, order: ['id'], limit: 1 });
}

// A scope and an index may name what a later call adds.
Jar.addScope('later', {});
Jar.scope('heavy', 'later', { method: ['named', 'Quince'] });
sequelize.define('shelf', {}, { indexes: [{ fields: ['owner'] }] });

const fromEnvironment: string = '5';
sequelize.define('defaults', {
  a: { type: DataTypes.INTEGER, defaultValue: '5' },
  b: { type: DataTypes.INTEGER, defaultValue: fromEnvironment },
  c: { type: DataTypes.BOOLEAN, defaultValue: 0 },
  d: { type: DataTypes.DATE, defaultValue: DataTypes.NOW },
  e: { type: DataTypes.ENUM('on', 'off'), defaultValue: () => 'on' },
  f: { type: DataTypes.STRING, defaultValue: null },
});
// @ts-expect-error -- not a label
sequelize.define('a', { state: { type: DataTypes.ENUM('on', 'off'), defaultValue: 'of' } });
// @ts-expect-error -- not a number
sequelize.define('a', { grams: { type: DataTypes.INTEGER, defaultValue: 'none' } });
// @ts-expect-error -- not a date
sequelize.define('a', { made: { type: DataTypes.DATE, defaultValue: true } });
