import { Association, BelongsTo, BelongsToMany, HasMany, HasOne, Model } from '@rowan-orm/core';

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

function descriptorOf(name: string): PropertyDescriptor {
  return {
    configurable: true,
    get(this: Model) {
      return this.get(name);
    },
    set(this: Model, value: unknown) {
      this.set(name, value);
    },
  };
}

/** By a model's `tableAttributes`, which is made anew whenever its attributes change. */
const descriptors = new WeakMap<object, Record<string, PropertyDescriptor>>();

function attributeDescriptors(this: typeof Model): unknown {
  const version = Reflect.get(this, 'tableAttributes') as object | undefined;
  if (!version) return undefined;
  if (!descriptors.has(version))
    descriptors.set(
      version,
      Object.fromEntries(Object.keys(this.rawAttributes).map((name) => [name, descriptorOf(name)])),
    );
  return descriptors.get(version);
}

/** Gives models the private members that libraries read. Each is a view: changing it changes nothing. */
export function addModelInternals(): void {
  Object.assign(Association, { BelongsTo, BelongsToMany, HasMany, HasOne });
  defineGetters<typeof Model>(Model, {
    _attributeManipulation: attributeDescriptors,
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
