import { BelongsTo, BelongsToMany, HasMany, HasOne, Model } from '@rowan-orm/core';

function defineGetters<Owner>(target: object, getters: Record<string, (this: Owner) => unknown>): void {
  for (const [name, get] of Object.entries(getters))
    Object.defineProperty(target, name, { get, configurable: true });
}

type Constructor = new (source: unknown, target: unknown, options: object) => unknown;

/** An association with a join table, as Sequelize keeps beside each many-to-many one. It adds no constraint. */
function leg(type: unknown, side: 'source' | 'target'): (this: BelongsToMany) => unknown {
  const made = new WeakMap<object, unknown>();
  return function () {
    const [model, foreignKey, key] =
      side === 'source'
        ? [this.source, this.foreignKeys, this.sourceKeys]
        : [this.target, this.otherKeys, this.targetKeys];
    const Leg = type as Constructor;
    const options = { foreignKey, constraints: false };
    if (made.has(this)) return made.get(this);
    const association =
      type === BelongsTo
        ? new Leg(this.through.model, model, { ...options, targetKey: key })
        : new Leg(model, this.through.model, { ...options, sourceKey: key });
    made.set(this, association);
    return association;
  };
}

/** Gives models the private members that libraries read. Each is a view: changing it changes nothing. */
export function addModelInternals(): void {
  defineGetters<typeof Model>(Model, {
    queryGenerator() {
      return this.sequelize && Reflect.get(this.sequelize.getQueryInterface(), 'queryGenerator');
    },
  });
  defineGetters<Model>(Model.prototype, {
    _changed() {
      return new Set(this.changed() || []);
    },
    _previousDataValues() {
      const stored = this.isNewRecord ? [] : Object.keys(this.dataValues);
      return { ...Object.fromEntries(stored.map((name) => [name, this.previous(name)])), ...this.previous() };
    },
  });
  defineGetters<BelongsToMany>(BelongsToMany.prototype, {
    toSource: leg(BelongsTo, 'source'),
    toTarget: leg(BelongsTo, 'target'),
    manyFromSource: leg(HasMany, 'source'),
    manyFromTarget: leg(HasMany, 'target'),
    oneFromSource: leg(HasOne, 'source'),
    oneFromTarget: leg(HasOne, 'target'),
  });
}
