import {
  type BelongsToMany,
  type FindOptions,
  type HasMany,
  type IncludeOptions,
  Model,
  Op,
  type WhereOptions,
} from '@rowan-orm/core';
import { refusal } from '@rowan-orm/core/dialect';

/** A page of rows for each of several keys. */
interface GroupedLimit {
  /** A column, or an association from the model to what the keys belong to. */
  on: string | (BelongsToMany & { manyFromSource: HasMany });
  values: readonly unknown[];
  limit: number | [limit: number, offset: number];
  through?: { where?: WhereOptions };
}

type Find = (this: typeof Model, options?: FindOptions & { groupedLimit?: GroupedLimit }) => Promise<Model[]>;

const both = (one: WhereOptions | undefined, other: WhereOptions): WhereOptions =>
  one ? { [Op.and]: [one, other] } : other;

function narrowed({ on, through }: GroupedLimit, value: unknown, options: FindOptions): FindOptions {
  if (typeof on === 'string') return { where: both(options.where, { [on]: value }) };
  const joinRows: IncludeOptions = {
    association: on.manyFromSource,
    where: both(through?.where, { [on.otherKey]: value }),
  };
  return { include: [...[options.include ?? []].flat(), joinRows] };
}

/** Has `findAll` honour Sequelize's private option `groupedLimit`, as dataloader-sequelize gives it, by a find for each key. */
export function addGroupedLimit(): void {
  const findAll = Model.findAll as unknown as Find;

  async function findGroups(
    model: typeof Model,
    group: GroupedLimit,
    options: FindOptions,
  ): Promise<Model[]> {
    if (typeof group.on !== 'string' && group.on?.associationType !== 'BelongsToMany')
      throw refusal(
        'ROWAN_INVALID_ARGUMENT',
        new TypeError('groupedLimit.on must be the name of a column, or a belongsToMany association.'),
      );
    const [limit, offset] = [group.limit].flat();
    const pages = group.values.map((value) =>
      findAll.call(model, { ...options, ...narrowed(group, value, options), limit, offset }),
    );
    return (await Promise.all(pages)).flat();
  }

  const withGroups: { findAll: Find } = {
    findAll(options) {
      if (!options?.groupedLimit) return findAll.call(this, options);
      const { groupedLimit, ...others } = options;
      return findGroups(this, groupedLimit, others);
    },
  };
  // Otherwise core takes it for an application's override, and every getter and separate include pays for calling it.
  Object.defineProperty(withGroups.findAll, Symbol.for('rowan.builtIn'), { value: withGroups.findAll });
  Object.assign(Model, withGroups);
}
