import type { ConstraintSchema, KeyConstraint } from '@rowan-orm/core/schema';
import {
  actionsOf,
  isForeignKey,
  primaryKeyOf,
  references,
  type SchemaCode,
  shortest,
  splitOptions,
  tableOptions,
  type Written,
} from '../code/schema-code';
import { Call } from '../code/source';
import type { ModelPlan } from './plan';

/** A model's call of `define`, and what its table has that no model can say. */
export interface Definition {
  readonly call: Call;
  readonly unsaid: readonly string[];
}

function unsaidOf(constraint: ConstraintSchema): string[] {
  const name = constraint.name ? ` ${constraint.name}` : '';
  if (constraint.kind === 'check') return [`the check${name}: ${constraint.expression}`];
  if (constraint.kind === 'other') return [`the constraint${name}: ${constraint.definition}`];
  const isSayable = isForeignKey(constraint) && constraint.columns.length === 1;
  const key = isForeignKey(constraint) ? constraint : undefined;
  const words = [
    constraint.extra,
    key?.onDeleteColumns && `ON DELETE ${key.onDelete} (${key.onDeleteColumns.join(', ')})`,
    key?.period && 'PERIOD',
    key?.notEnforced ? 'NOT ENFORCED' : key?.notValid && 'NOT VALID',
    !isSayable && constraint.deferrable && 'DEFERRABLE',
  ].filter(Boolean);
  return words.length > 0 ? [`${words.join(' ')} on the key${name} (${constraint.columns.join(', ')})`] : [];
}

export function definitionOf({ table, name, attributes: names }: ModelPlan, code: SchemaCode): Definition {
  const { columns, constraints, indexes, options } = table;
  const primaryKey = primaryKeyOf(constraints);
  const keys = new Map(columns.map((column): [string, Written] => [column.name, {}]));
  const uniqueKeys: [string, Written][] = [];

  for (const key of constraints.filter((each): each is KeyConstraint => each.kind === 'unique')) {
    const own = key.columns.length === 1 ? keys.get(key.columns[0]) : undefined;
    if (own) own.unique = true;
    else
      uniqueKeys.push([
        key.name ?? `${table.name.name}_${key.columns.join('_')}_unique`,
        { fields: key.columns },
      ]);
  }
  for (const key of constraints.filter(isForeignKey).filter((each) => each.columns.length === 1)) {
    Object.assign(keys.get(key.columns[0]) ?? {}, references(table.name, key), actionsOf(key));
  }

  // A model's primary key is in the order of its attributes, so the key's columns trade places if they must.
  const keyColumns = primaryKey.flatMap((name) => columns.filter((column) => column.name === name));
  const ordered = columns.map((column) => (primaryKey.includes(column.name) ? keyColumns.shift()! : column));

  const attributes = ordered.map((column) => {
    const inKey = primaryKey.includes(column.name);
    const attribute = {
      ...code.valueType(table.name, column),
      field: names.get(column.name) === column.name ? undefined : column.name,
      primaryKey: inKey || undefined,
      ...code.details(inKey ? { ...column, nullable: false } : column),
      ...keys.get(column.name),
    };
    return [names.get(column.name), shortest(attribute)];
  });
  const settings = {
    tableName: table.name.name,
    schema: table.name.schema,
    timestamps: false,
    ...tableOptions(options),
    uniqueKeys: uniqueKeys.length > 0 ? Object.fromEntries(uniqueKeys) : undefined,
    indexes: indexes.length > 0 ? indexes.map((index) => code.index(index)) : undefined,
  };
  return {
    call: new Call('sequelize.define', name, Object.fromEntries(attributes), settings),
    unsaid: [
      ...constraints.flatMap(unsaidOf),
      ...indexes.flatMap((index) => (index.extra ? `${index.extra} on the index ${index.name}` : [])),
      ...[splitOptions(options).extra].filter((words) => words !== undefined),
    ],
  };
}
