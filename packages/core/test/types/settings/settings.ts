// A program of its own, since these settings hold for all of one.
import { DataTypes, type RangeBound, Sequelize } from '@rowan-orm/core';
import { rowOf, typeOf } from '../expect.js';

const define = { createdAt: 'made', updatedAt: false } as const;

declare module '@rowan-orm/core' {
  interface TypeSettings {
    define: typeof define;
    longNumber: string;
    rangeFormat: 'bounds';
    strictNames: true;
    context: { orgId: number; user: string };
  }
}

const sequelize = new Sequelize('postgres://localhost/shop', { define, rangeFormat: 'bounds' });
const Offer = sequelize.define('offer', { price: DataTypes.DECIMAL, sizes: DataTypes.RANGE });
typeOf(rowOf(Offer)).is<{
  id: number;
  price: string | null;
  sizes: [] | [RangeBound<number>, RangeBound<number>] | null;
  made: Date;
}>();
typeOf(rowOf(sequelize.define('bare', {}, { timestamps: false }))).is<{ id: number }>();

const attributes = { netGrams: DataTypes.INTEGER, label: { type: DataTypes.STRING, field: 'text' } } as const;
const Jar = sequelize.define('jar', attributes, {
  underscored: true,
  scopes: { heavy: { where: { netGrams: 500 } }, named: (label: string) => ({ where: { label } }) },
  indexes: [{ fields: ['net_grams', 'text', 'shelf_id', { name: 'made', order: 'DESC' }] }],
});
Jar.scope('heavy', { method: ['named', 'Quince'] }).scope('defaultScope');
// @ts-expect-error -- no such scope
Jar.scope('heavi');
// @ts-expect-error -- no such scope
Jar.scope({ method: ['nammed', 'Quince'] });
// @ts-expect-error -- no such column
sequelize.define('jar', attributes, { indexes: [{ fields: ['lable'] }] });

const owned = { orgId: { type: DataTypes.INTEGER, allowNull: false } } as const;
const Note = sequelize.define('note', owned, {
  filters: {
    tenant({ orgId }) {
      typeOf(orgId).is<number>();
      return { orgId };
    },
  },
});
void sequelize.withContext({ orgId: 1 }, () => Note.create({}));
typeOf(sequelize.getContext()?.user).is<string | undefined>();
// @ts-expect-error The context has no such value.
sequelize.withContext({ org: 1 }, () => {});
// @ts-expect-error Its value is of another type.
sequelize.withContext({ orgId: '1' }, () => {});
// @ts-expect-error A filter reads only what the context has.
sequelize.define('misread', owned, { filters: { tenant: ({ org }) => ({ orgId: org }) } });
