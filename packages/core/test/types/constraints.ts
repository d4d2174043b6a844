import {
  CheckConstraintError,
  col,
  type DatabaseError,
  DataTypes,
  fn,
  literal,
  Op,
  sql,
  vectorDistance,
} from '@rowan-orm/core';
import { typeOf } from './expect.js';
import { sequelize } from './library.js';

const mood = DataTypes.ENUM({ values: ['calm', 'glad'], typeName: 'mood' });

const Line = sequelize.define(
  'line',
  {
    id: { type: DataTypes.INTEGER, primaryKey: true, autoIncrement: true, autoIncrementIdentity: 'ALWAYS' },
    token: { type: DataTypes.UUID, allowNull: false, defaultValue: DataTypes.UUIDV7 },
    price: { type: DataTypes.INTEGER, allowNull: false },
    total: { type: DataTypes.INTEGER, allowNull: false, generatedAs: sql`${col('price')} * 2` },
    half: { type: DataTypes.INTEGER, generatedAs: literal('price / 2'), generatedColumn: 'VIRTUAL' },
    mood,
    moods: DataTypes.ARRAY(mood),
    embedding: DataTypes.VECTOR(3),
  },
  {
    checks: [{ name: 'positive', where: { price: { [Op.gt]: 0 } } }, { where: literal('price < 9') }],
    exclusions: [
      {
        name: 'apart',
        fields: [
          ['price', '='],
          [fn('int4range', col('price'), col('total')), '&&'],
        ],
      },
    ],
    keyNames: { primary: 'pk', unique: { uq: 'token' }, foreign: { fk: ['a', 'b'] } },
    indexes: [{ fields: ['embedding'], using: 'hnsw', operator: 'vector_l2_ops', with: { m: 16 } }],
  },
);

export async function generated(): Promise<void> {
  const line = await Line.create({ price: 1, embedding: new Float32Array(3) });
  typeOf(line.total).is<number>();
  typeOf(line.half).is<number | null>();
  typeOf(line.moods).is<('calm' | 'glad')[] | null>();
  typeOf(line.embedding).is<number[] | null>();
  line.price = 2;
  await Line.findAll({ where: { total: { [Op.gt]: 1 } }, order: ['total'] });
  // @ts-expect-error it is read-only
  line.total = 2;
  // @ts-expect-error the database computes it
  await Line.create({ price: 1, total: 2 });
  // @ts-expect-error the same
  await Line.update({ total: 2 }, { where: {} });
  await line.update({ price: 3 });
  await line.reload({ attributes: ['total'] });
  // @ts-expect-error nor does an instance take it
  await line.update({ total: 2 });
  // @ts-expect-error the same
  line.set('total', 2);
  // @ts-expect-error the same, whatever was selected
  await (await Line.findOne({ attributes: ['id'] }))?.update({ total: 2 });
  const Order = sequelize.define('order', {}, { checks: 'none', storageParameters: { fillfactor: 70 } });
  await Order.hasMany(Line).add(await Order.create(), line);
  // @ts-expect-error the database numbers every row
  await Line.create({ id: 1, price: 1 });
}

export async function distances(): Promise<void> {
  const distance = vectorDistance('embedding', [1, 2, 3], 'cosine');
  const [line] = await Line.findAll({
    attributes: ['id', [distance, 'distance']],
    order: [distance],
    raw: true,
  });
  typeOf(line.distance).is<number>();
  // @ts-expect-error no such metric
  vectorDistance('embedding', [1], 'nearest');
}

export function mistakes(error: unknown): void {
  // @ts-expect-error text is never SQL
  sequelize.define('a', { b: { type: DataTypes.INTEGER, generatedAs: 'a + 1' } });
  // @ts-expect-error the same
  sequelize.define('a', {}, { checks: [{ where: 'a > 1' }] });
  if (error instanceof CheckConstraintError) {
    typeOf(error.constraint).is<string | undefined>();
    error satisfies DatabaseError;
  }
}
