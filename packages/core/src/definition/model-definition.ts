import { refusal } from '../errors/refusal';
import { isPlainObject } from '../support/objects';
import { AttributeInfo } from './attribute-info';
import { isGenerated } from './declarations';
import { type DeclaredFilter, declaredFilters } from './filters';
import { indexName } from './index-names';
import type { ModelClass, ModelSettings } from './model-class';
import type { Attribute, CompositeForeignKey, IndexOptions, TableDefinition, UniqueKey } from './types';

/** The names of the attributes that Rowan keeps up by itself. */
export interface ManagedNames {
  readonly createdAt?: string;
  readonly updatedAt?: string;
  readonly deletedAt?: string;
  readonly version?: string;
}

/**
 * A model at one moment. A change to the model makes a new one, so whatever was worked out from a
 * definition, a remembered plan included, can never be stale.
 */
export class ModelDefinition implements TableDefinition {
  readonly name: string;
  readonly options: ModelSettings;
  readonly attributes = new Map<string, AttributeInfo>();
  readonly attributeNames: readonly string[];
  /** The attributes that have a column. */
  readonly stored: readonly AttributeInfo[];
  readonly byField = new Map<string, AttributeInfo>();
  readonly columns: readonly Attribute[];
  readonly primaryKey: readonly AttributeInfo[];
  readonly autoIncrement: AttributeInfo | undefined;
  /** The names of the attributes that the database computes. */
  readonly generated: readonly string[];
  readonly withDefaults: readonly AttributeInfo[];
  /** Whether any attribute holds objects or arrays. */
  readonly hasStructured: boolean;
  /** Whether a virtual attribute is computed from an expression, which every find must then select. */
  readonly selectsExpressions: boolean;
  readonly getters = new Map<string, NonNullable<Attribute['get']>>();
  readonly setters = new Map<string, NonNullable<Attribute['set']>>();
  readonly uniqueKeys: Record<string, UniqueKey>;
  readonly indexes: readonly IndexOptions[];
  /** The columns of the primary key, and of each unique key or index that covers every row. */
  readonly candidateKeys: readonly (readonly string[])[];
  /** Absent if it has none. */
  readonly filters: readonly DeclaredFilter[] | undefined;

  constructor(
    model: ModelClass,
    readonly managed: ManagedNames,
    readonly compositeForeignKeys: readonly CompositeForeignKey[],
  ) {
    this.name = model.name;
    this.options = model.options;
    this.filters = declaredFilters(model);
    const managedNames = Object.values(managed);
    for (const [name, attribute] of Object.entries(model.rawAttributes)) {
      const generated = isGenerated(model.sequelize, attribute);
      this.attributes.set(name, new AttributeInfo(attribute, managedNames.includes(name), generated));
    }
    const all = [...this.attributes.values()];
    this.attributeNames = [...this.attributes.keys()];
    this.stored = all.filter((info) => !info.virtual);
    for (const info of this.stored) this.byField.set(info.field, info);
    this.columns = this.stored.map((info) => info.attribute);
    this.primaryKey = all.filter((info) => info.primaryKey);
    this.autoIncrement = all.find((info) => info.autoIncrement);
    this.generated = this.stored.filter((info) => info.generated).map((info) => info.name);
    this.hasStructured = all.some((info) => info.structured);
    this.selectsExpressions = all.some(({ type }) =>
      type?.fields?.some((field) => typeof field !== 'string'),
    );
    this.withDefaults = all.filter((info) => info.attribute.defaultValue !== undefined);

    for (const [name, get] of Object.entries(this.options.getterMethods ?? {})) this.getters.set(name, get);
    for (const [name, set] of Object.entries(this.options.setterMethods ?? {})) this.setters.set(name, set);
    for (const { name, attribute } of all) {
      if (attribute.get) this.getters.set(name, attribute.get);
      if (attribute.set) this.setters.set(name, attribute.set);
    }

    this.uniqueKeys = collectUniqueKeys(model, this.columns);
    const flagged = this.columns
      .filter(
        (column) => column.index === true && this.attributes.get(column.fieldName)?.type?.key === 'JSONB',
      )
      .map((column): IndexOptions => ({ fields: [column.field], using: 'gin' }));
    this.indexes = [...this.options.indexes, ...flagged].map((index) => nameIndex(model, index));
    this.candidateKeys = [
      this.primaryKey.map((info) => info.field),
      ...Object.values(this.uniqueKeys).map((key) => key.fields),
      ...this.indexes
        .filter((index) => index.unique && !index.where)
        .map((index) => this.indexedColumns(index)),
    ].filter((key) => key.length > 0);
  }

  /** The columns of an index, or none if it has an expression. */
  indexedColumns({ fields = [] }: IndexOptions): string[] {
    const names = fields.map((field) => (isPlainObject(field) ? (field.name ?? field.attribute) : field));
    return names.every((name) => typeof name === 'string')
      ? names.map((name) => this.find(name)?.field ?? name)
      : [];
  }

  /** The attribute of a name, or else of a column's name. */
  find(name: string): AttributeInfo | undefined {
    return this.attributes.get(name) ?? this.byField.get(name);
  }
}

function nameIndex(model: ModelClass, index: IndexOptions): IndexOptions {
  if (!index.fields)
    throw refusal(
      'ROWAN_INVALID_SCHEMA_DEFINITION',
      new Error('Missing "fields" property for index definition'),
    );
  const unique = String(index.type).toLowerCase() === 'unique';
  const named = { ...index, name: index.name ?? indexName({ name: model.tableName }, index.fields) };
  return unique ? { ...named, unique, type: undefined } : named;
}

function collectUniqueKeys(model: ModelClass, columns: readonly Attribute[]): Record<string, UniqueKey> {
  const keys = new Map<string, UniqueKey>();
  for (const [label, { fields, msg, name = label }] of Object.entries(model.options.uniqueKeys ?? {})) {
    keys.set(name, { name, fields: [...fields], msg, column: fields[0], named: true, customIndex: true });
  }
  for (const { unique, field, fieldName } of columns) {
    if (!unique) continue;
    const given = typeof unique === 'object' ? unique.name : unique;
    const named = typeof given === 'string';
    const name = named ? given : `${model.tableName}_${fieldName}_unique`;
    const key = keys.get(name) ?? { name, fields: [], column: fieldName, named, customIndex: true };
    key.fields.push(field);
    key.column = fieldName;
    if (typeof unique === 'object') key.msg ??= unique.msg;
    keys.set(name, key);
  }
  return Object.fromEntries(keys);
}
