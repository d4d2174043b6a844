import type { ForeignKeyConstraint, TableSchema } from '@rowan-orm/core/schema';
import { pluralize } from 'inflection';
import { actionsOf, isForeignKey, primaryKeyOf, type Written } from '../code/schema-code';
import { Call, Code } from '../code/source';
import { camelCase } from './names';
import { findNamed, type ModelPlan, targetOf } from './plan';

export interface AssociationPlan {
  readonly source: ModelPlan;
  readonly as: string;
  readonly call: Call;
}

/** A foreign key between two of the models. */
interface Link {
  readonly holder: ModelPlan;
  readonly target: ModelPlan;
  readonly key: ForeignKeyConstraint;
  /** What the target is to the holder: `billingAddress` for `billing_address_id`. */
  readonly role: string;
}

const sameSet = (left: readonly string[], right: readonly string[]): boolean =>
  left.length === right.length && left.every((each) => right.includes(each));

function isUnique({ constraints, indexes }: TableSchema, columns: readonly string[]): boolean {
  return (
    constraints.some(
      (each) => (each.kind === 'unique' || each.kind === 'primaryKey') && sameSet(each.columns, columns),
    ) ||
    indexes.some(
      ({ unique, where, keys }) =>
        unique &&
        !where &&
        sameSet(
          keys.map((key) => key.column ?? ''),
          columns,
        ),
    )
  );
}

/** An attribute's name, or a list for a composite key. */
function keyOption({ attributes }: ModelPlan, columns: readonly string[]): unknown {
  const names = columns.map((column) => findNamed([...attributes], ([name]) => name, column)?.[1] ?? column);
  return names.length === 1 ? names[0] : names;
}

/** Absent for the primary key, which is the default. */
function referencedKey({ target, key }: Link): unknown {
  const isPrimary =
    key.columns.length === 1 && sameSet(primaryKeyOf(target.table.constraints), key.referencedColumns);
  return isPrimary ? undefined : keyOption(target, key.referencedColumns);
}

function linksOf(holder: ModelPlan, models: readonly ModelPlan[]): Link[] {
  return holder.table.constraints.filter(isForeignKey).flatMap((key) => {
    const target = targetOf(key, models);
    if (!target) return [];
    const column = key.columns.length === 1 ? camelCase(key.columns[0], 'column') : 'id';
    const role =
      column === 'id' ? camelCase(target.name, 'row') : column.replace(/(?<=.)(Id|Key|Code|Uuid|Fk)$/, '');
    return { holder, target, key, role };
  });
}

function associate(
  source: ModelPlan,
  method: string,
  target: ModelPlan,
  wishes: string[],
  options: Written,
): AssociationPlan {
  const as = source.members.claim(...wishes.map((wish) => camelCase(wish, 'row')));
  return {
    source,
    as,
    call: new Call(`${source.name}.${method}`, new Code(target.name), { as, ...options }),
  };
}

function bothWays(link: Link, siblings: readonly Link[]): AssociationPlan[] {
  const { holder, target, key, role } = link;
  const foreignKey = keyOption(holder, key.columns);
  // A composite key has no attribute to say its actions, so whichever association comes first has to.
  const actions = key.columns.length > 1 && actionsOf(key);
  const isSingle = isUnique(holder.table, key.columns);
  const plain = isSingle ? holder.name : pluralize(holder.name);
  const isAmbiguous = siblings.some((other) => other !== link && other.target === target);
  const backNames = [...(isAmbiguous ? [] : [plain]), `${role} ${plain}`];
  return [
    associate(holder, 'belongsTo', target, [role, `${role} ${target.name}`], {
      foreignKey,
      targetKey: referencedKey(link),
      ...actions,
    }),
    associate(target, isSingle ? 'hasOne' : 'hasMany', holder, backNames, {
      foreignKey,
      sourceKey: referencedKey(link),
      ...actions,
    }),
  ];
}

/** A table whose primary key is two foreign keys joins their tables. */
function manyToMany(join: ModelPlan, links: readonly Link[]): AssociationPlan[] {
  const primaryKey = primaryKeyOf(join.table.constraints);
  const sides = links.filter(({ key }) => key.columns.every((column) => primaryKey.includes(column)));
  if (
    sides.length !== 2 ||
    !sameSet(
      primaryKey,
      sides.flatMap(({ key }) => key.columns),
    )
  )
    return [];
  // The direct associations declare a composite key, with its own actions.
  const constraints = sides.some(({ key }) => key.columns.length > 1) ? false : undefined;
  return [sides, sides.toReversed()].map(([near, far]) =>
    associate(
      near.target,
      'belongsToMany',
      far.target,
      [pluralize(far.role), `${join.name} ${pluralize(far.role)}`],
      {
        // The pair is the primary key already.
        through: { model: new Code(join.name), unique: false },
        foreignKey: keyOption(join, near.key.columns),
        otherKey: keyOption(join, far.key.columns),
        sourceKey: referencedKey(near),
        targetKey: referencedKey(far),
        constraints,
      },
    ),
  );
}

export function planAssociations(models: readonly ModelPlan[]): AssociationPlan[] {
  const links = models.map((model) => linksOf(model, models));
  return [
    ...links.flatMap((own) => own.flatMap((link) => bothWays(link, own))),
    ...models.flatMap((model, at) => manyToMany(model, links[at])),
  ];
}
