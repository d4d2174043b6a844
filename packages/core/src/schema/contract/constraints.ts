import type {
  ConstraintSchema,
  ForeignKeyConstraint,
  KeyConstraint,
  ReferentialAction,
  TableSchema,
} from './descriptions';

export const REFERENTIAL_ACTIONS: readonly ReferentialAction[] = [
  'CASCADE',
  'SET NULL',
  'SET DEFAULT',
  'RESTRICT',
  'NO ACTION',
];

export function isForeignKey(constraint: ConstraintSchema): constraint is ForeignKeyConstraint {
  return constraint.kind === 'foreignKey';
}

/** A primary key or a unique constraint. */
export function isUniqueKey(constraint: ConstraintSchema): constraint is KeyConstraint {
  return constraint.kind === 'primaryKey' || constraint.kind === 'unique';
}

export function foreignKeysOf({ constraints }: Pick<TableSchema, 'constraints'>): ForeignKeyConstraint[] {
  return constraints.filter(isForeignKey);
}

export function primaryKeyOf({ constraints }: Pick<TableSchema, 'constraints'>): KeyConstraint | undefined {
  return constraints.find((each): each is KeyConstraint => each.kind === 'primaryKey');
}
