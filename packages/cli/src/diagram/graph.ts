import type { Association, ModelStatic } from '@rowan-orm/core';
import type { Runtime } from '../project/runtime';

export interface Field {
  readonly name: string;
  readonly type: string;
  readonly keys: readonly ('PK' | 'FK' | 'UK')[];
  readonly nullable: boolean;
}

export interface Entity {
  readonly name: string;
  readonly fields: readonly Field[];
}

/** A foreign key: `child` holds it and `parent` is referred to. */
export interface Relation {
  readonly child: string;
  readonly columns: readonly string[];
  readonly parent: string;
  readonly referencedColumns: readonly string[];
  /** Whether a child may have no parent. */
  readonly optional: boolean;
  /** Whether a parent has at most one child. */
  readonly single: boolean;
}

export interface Graph {
  readonly entities: readonly Entity[];
  readonly relations: readonly Relation[];
}

type Reference = Omit<Relation, 'optional' | 'single'> & { readonly single?: boolean };
type Table = string | { tableName: string; schema?: string };
type Described = Pick<ModelStatic, 'rawAttributes' | 'getTableName'>;

function labelOf(table: Table): string {
  return typeof table === 'string' ? table : [table.schema, table.tableName].filter(Boolean).join('.');
}

/** What a model's box is called. A view says that it is one. */
function titleOf(model: Described): string {
  const { viewKind } = model as { viewKind?: string };
  const mark =
    viewKind === 'view' ? ' (view)' : viewKind === 'materializedView' ? ' (materialized view)' : '';
  return labelOf(model.getTableName()) + mark;
}

function typeLabel({ type, columnType }: ModelStatic['rawAttributes'][string]): string {
  if (typeof type === 'string') return columnType ?? type;
  const { domain } = type as { domain?: { name: string } };
  const { typeName = 'ENUM' } = (type.options ?? {}) as { typeName?: string };
  return type.key === 'ENUM' ? typeName : (columnType ?? domain?.name ?? String(type));
}

function referenceOf(
  child: Described,
  keys: readonly string[],
  parent: Described,
  referenced: readonly string[],
): Reference {
  return {
    child: titleOf(child),
    columns: keys.map((name) => child.rawAttributes[name].field),
    parent: titleOf(parent),
    referencedColumns: referenced.map((name) => parent.rawAttributes[name].field),
  };
}

function associationReferences(association: Association): Reference[] {
  const { associationType, source, target, through, foreignKeys, otherKeys, sourceKeys, targetKeys } =
    association;
  if (through)
    return [
      referenceOf(through.model, foreignKeys, source, sourceKeys),
      referenceOf(through.model, otherKeys, target, targetKeys),
    ];
  if (associationType === 'BelongsTo') return [referenceOf(source, foreignKeys, target, targetKeys)];
  return [{ ...referenceOf(target, foreignKeys, source, sourceKeys), single: associationType === 'HasOne' }];
}

function attributeReferences(model: ModelStatic): Reference[] {
  const own: Table = model.getTableName();
  return Object.values(model.rawAttributes).flatMap(({ field, references }) => {
    const table = references?.model;
    if (!table) return [];
    // A bare name is a table in the same schema.
    const parent =
      typeof table === 'string' && typeof own !== 'string' ? { ...own, tableName: table } : table;
    return {
      child: labelOf(own),
      columns: [field],
      parent: labelOf(parent),
      referencedColumns: [references.key ?? 'id'],
    };
  });
}

/** The columns of the primary key, and of each other key that is unique. */
function uniqueKeysOf({ rawAttributes, uniqueKeys, options }: ModelStatic): string[][] {
  const primary = Object.values(rawAttributes).flatMap(({ primaryKey, field }) => (primaryKey ? field : []));
  const indexes = (options.indexes ?? []).filter(({ unique, where }) => unique && !where);
  return [
    primary,
    ...[...Object.values(uniqueKeys), ...indexes].map(({ fields = [] }) => fields.map(String)),
  ];
}

/** A check or an exclusion constraint, as a line below its table's columns. */
function ruleField(type: string, { name = 'unnamed' }: { name?: string }): Field {
  return { name, type, keys: [], nullable: false };
}

/** Tables and their foreign keys, whether an attribute or an association declares them. */
export function graphOf(models: readonly ModelStatic[], { declaredBy }: Runtime['schema']): Graph {
  const tables = new Map(models.map((model) => [titleOf(model), model]));
  const references = new Map<string, Reference>();
  for (const model of models) {
    for (const each of [
      ...attributeReferences(model),
      ...Object.values(model.associations).flatMap(associationReferences),
    ]) {
      const identity = JSON.stringify([each.child, each.columns, each.parent]);
      if (tables.has(each.parent) && tables.has(each.child) && !references.get(identity)?.single)
        references.set(identity, each);
    }
  }

  const entities = [...tables].map(([name, model]): Entity => {
    const foreign = [...references.values()].flatMap(({ child, columns }) => (child === name ? columns : []));
    const unique = uniqueKeysOf(model)
      .slice(1)
      .flatMap((columns) => (columns.length === 1 ? columns : []));
    const { generated, checks, exclusions } = declaredBy(model);
    const fields = Object.values(model.rawAttributes)
      .filter(({ type }) => typeof type === 'string' || type.key !== 'VIRTUAL')
      .map(({ field, fieldName, primaryKey, allowNull }): Field => ({
        name: field,
        type: typeLabel(model.rawAttributes[fieldName]) + (generated.includes(fieldName) ? ' generated' : ''),
        keys: (['PK', 'FK', 'UK'] as const).filter(
          (_, at) => [primaryKey, foreign.includes(field), unique.includes(field)][at],
        ),
        nullable: allowNull !== false && !primaryKey,
      }));
    const rules = [
      ...checks.map((rule) => ruleField('CHECK', rule)),
      ...exclusions.map((rule) => ruleField('EXCLUDE', rule)),
    ];
    return { name, fields: [...fields, ...rules] };
  });
  const relations = [...references.values()].map((reference): Relation => {
    const { child, columns, single } = reference;
    const { fields } = entities.find(({ name }) => name === child)!;
    const isKey = (key: string[]): boolean =>
      key.length > 0 && key.every((column) => columns.includes(column));
    return {
      ...reference,
      optional: fields.some(({ name, nullable }) => nullable && columns.includes(name)),
      single: single || uniqueKeysOf(tables.get(child)!).some(isKey),
    };
  });
  return { entities, relations };
}
