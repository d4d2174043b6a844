import type { ColumnSchema, ConstraintSchema, TableSchema } from '@rowan-orm/core/schema';
import {
  actionsOf,
  hasOwnCounter,
  isForeignKey,
  primaryKeyOf,
  references,
  type SchemaCode,
  shortest,
  splitOptions,
  tableOptions,
  type Written,
} from '../code/schema-code';
import { Call, Code } from '../code/source';
import { declarationsOf, NOT_VALID } from './declarations';
import { type ModelPlan, targetOf } from './plan';

type KeySchema = Extract<ConstraintSchema, { columns: unknown }>;

/** A model's call of `define`, and what its table has that no model can say. */
export interface Definition {
  readonly call: Call;
  readonly unsaid: readonly string[];
}

/** Stands where Rowan would add an `id` that counts, since a model can have only one counter. It is removed at once. */
const STAND_IN_KEY = { type: new Code('DataTypes.INTEGER'), primaryKey: true, defaultValue: null };

/** What is lost of a constraint, of which a model gives all that it can, or else nothing. */
function unsaidOf(constraint: ConstraintSchema, isDeclared: boolean, { engine }: SchemaCode): string[] {
  const name = constraint.name ? ` ${constraint.name}` : '';
  if (!('columns' in constraint) && isDeclared) {
    const words = constraint.extra?.replace(NOT_VALID, '');
    return words ? [`${words} on the check${name}`] : [];
  }
  if (constraint.kind === 'check') return [`the check${name}: ${constraint.expression}`];
  if (constraint.kind === 'other') return [`the constraint${name}: ${constraint.definition}`];
  const label = `key${name} (${constraint.columns.join(', ')})`;
  if (!isDeclared) return [`the ${isForeignKey(constraint) ? 'foreign' : 'second unique'} ${label}`];
  const words = unsaidWords(constraint, engine.capabilities.deferrableConstraints);
  return words ? [`${words} on the ${label}`] : [];
}

/** Only `references` takes more than a key's columns and actions, and it stands for a key of one column. */
function unsaidWords(constraint: KeySchema, canDefer: boolean): string {
  const key = isForeignKey(constraint) ? constraint : undefined;
  const isReference = key?.columns.length === 1;
  const words = [
    !isForeignKey(constraint) && constraint.columnList && `the column list (${constraint.columnList})`,
    constraint.extra,
    key?.onDeleteColumns && `ON DELETE ${key.onDelete} (${key.onDeleteColumns.join(', ')})`,
    key?.comment && 'a comment',
    key?.period && 'PERIOD',
    key?.notEnforced ? 'NOT ENFORCED' : !isReference && key?.notValid && 'NOT VALID',
    !(isReference && canDefer) && constraint.deferrable && 'DEFERRABLE',
  ];
  return words.filter(Boolean).join(' ');
}

/** The keys that attributes and associations can declare. An attribute has room for one of each kind. */
function declarableKeys({ constraints }: TableSchema, models: readonly ModelPlan[]): KeySchema[] {
  const keys = constraints.filter((each) => 'columns' in each);
  return keys.filter((key) => {
    if (key.columns.length > 1) return !isForeignKey(key) || targetOf(key, models);
    return (
      key === keys.find(({ kind, columns }) => kind === key.kind && columns.join() === key.columns.join())
    );
  });
}

/** How the column is filled, where that takes more than its details say. `counter` has the model's `autoIncrement`. */
function filling(
  table: TableSchema,
  column: ColumnSchema,
  counter: ColumnSchema | undefined,
  { engine }: SchemaCode,
): Written {
  if (hasOwnCounter(column) && column !== counter) {
    const columnType = engine.counterTypeOf(column);
    return { columnType, autoIncrement: undefined, autoIncrementIdentity: undefined, allowNull: undefined };
  }
  // NULL asks for the next number, and as a default it tells the type checker that the key may be left out.
  if (!column.autoIncrement && engine.countsUnasked(table, column))
    return { allowNull: undefined, defaultValue: null };
  return engine.needsVerbatimType(table, column) ? { columnType: column.type } : {};
}

/** Without `primaryKeyOrder` a key is in the order of its attributes, so its columns trade places if they must. */
function inKeyOrder({ columns, constraints }: TableSchema): ColumnSchema[] {
  const primaryKey = primaryKeyOf(constraints);
  const keyColumns = primaryKey.flatMap((name) => columns.filter((column) => column.name === name));
  return columns.map((column) => (primaryKey.includes(column.name) ? keyColumns.shift()! : column));
}

export function definitionOf(
  { table, name, addsKeysLater, attributes: names }: ModelPlan,
  models: readonly ModelPlan[],
  code: SchemaCode,
): Definition {
  const { columns, constraints, indexes, options } = table;
  const { engine } = code;
  const primaryKey = primaryKeyOf(constraints);
  const declared = declarableKeys(table, models);
  const declarations = declarationsOf({ table, addsKeysLater }, declared, code);
  const keys = new Map(columns.map((column): [string, Written] => [column.name, {}]));
  const uniqueKeys: [string, Written][] = [];

  for (const key of declared.filter(({ kind }) => kind === 'unique')) {
    const own = key.columns.length === 1 ? keys.get(key.columns[0]) : undefined;
    if (own) own.unique = true;
    else
      uniqueKeys.push([
        key.name ?? `${table.name.name}_${key.columns.join('_')}_unique`,
        { fields: key.columns },
      ]);
  }
  for (const key of declared.filter(isForeignKey).filter((each) => each.columns.length === 1)) {
    Object.assign(keys.get(key.columns[0]) ?? {}, references(table.name, key), actionsOf(key));
  }

  const counters = columns.filter(hasOwnCounter);
  const counter = counters.find((column) => primaryKey.includes(column.name)) ?? counters.at(0);
  const attributes = (engine.readsDeclarations ? columns : inKeyOrder(table)).map((column) => {
    const inKey = primaryKey.includes(column.name);
    const attribute = {
      ...code.valueType(table.name, column),
      field: names.get(column.name) === column.name ? undefined : column.name,
      primaryKey: inKey || undefined,
      ...code.details(inKey ? { ...column, nullable: false } : column),
      ...filling(table, column, counter, code),
      ...keys.get(column.name),
    };
    return [names.get(column.name), shortest(attribute)];
  });
  if (counter && primaryKey.length === 0) attributes.unshift(['id', STAND_IN_KEY]);
  const settings = {
    tableName: table.name.name,
    schema: table.name.schema,
    timestamps: false,
    ...tableOptions(options),
    ...(!code.engine.readsDeclarations && { partitionBy: undefined }),
    uniqueKeys: uniqueKeys.length > 0 ? Object.fromEntries(uniqueKeys) : undefined,
    ...declarations.options,
    indexes: indexes.length > 0 ? indexes.map((index) => code.index(index)) : undefined,
  };
  return {
    call: new Call('sequelize.define', name, Object.fromEntries(attributes), settings),
    unsaid: [
      ...constraints.flatMap((each) =>
        unsaidOf(each, 'columns' in each ? declared.includes(each) : declarations.said.has(each), code),
      ),
      ...declarations.unsaid,
      ...indexes.flatMap((index) => {
        const { others } = engine.indexParametersOf(index);
        return others ? `${others} on the index ${index.name}` : [];
      }),
      ...[code.engine.readsDeclarations ? splitOptions(options).extra : options.extra].filter(
        (words) => words !== undefined,
      ),
    ],
  };
}
