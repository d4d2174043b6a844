import { currentIndexOptions } from './former-index-options';
import { isPlainObject } from '../support/objects';
import type { AttributeInfo } from './attribute-info';
import { fieldName } from './index-names';
import type { ModelDefinition } from './model-definition';
import type { IndexOptions } from './types';

export interface IndexColumn {
  readonly info: AttributeInfo;
  readonly descending?: boolean;
  readonly nulls?: 'first' | 'last';
}

/** A declared index that holds every row, in the order of some attributes' whole values. */
export interface SortedIndex {
  readonly columns: readonly IndexColumn[];
  readonly unique: boolean;
}

const known = new WeakMap<ModelDefinition, readonly SortedIndex[]>();

/** The model's primary key, then its unique keys, then those of its indexes that can give an order. */
export function sortedIndexes(definition: ModelDefinition): readonly SortedIndex[] {
  let indexes = known.get(definition);
  if (!indexes) {
    const keys = [
      definition.primaryKey.map(({ name }) => name),
      ...Object.values(definition.uniqueKeys).map(({ fields }) => fields),
    ];
    indexes = [...keys.map((fields) => ({ fields, unique: true })), ...definition.indexes]
      .map((index) => sortedPart(definition, currentIndexOptions(index)))
      .filter(({ columns }) => columns.length > 0);
    known.set(definition, indexes);
  }
  return indexes;
}

/** Whether no two rows agree on some attributes. Rows may share a key that has a NULL in it. */
export function tellRowsApart(
  definition: ModelDefinition,
  attributes: readonly AttributeInfo[],
  mayBeNull: (info: AttributeInfo) => boolean = isNullable,
): boolean {
  return sortedIndexes(definition).some(
    ({ unique, columns }) =>
      unique && columns.every(({ info }) => attributes.includes(info) && !mayBeNull(info)),
  );
}

export function isNullable({ attribute, primaryKey }: AttributeInfo): boolean {
  return attribute.allowNull !== false && !primaryKey;
}

/** The columns before the first that the index does not keep in plain order. */
function sortedPart(definition: ModelDefinition, index: IndexOptions): SortedIndex {
  const { fields = [], where, operator, using, type } = index;
  const isTree = /^btree$/i.test(String(using ?? 'btree')) && !/fulltext|spatial/i.test(String(type));
  if (where || operator || !isTree) return { columns: [], unique: false };
  const columns: IndexColumn[] = [];
  for (const field of fields) {
    const column = plainColumn(definition, field);
    if (!column) return { columns, unique: false };
    columns.push(column);
  }
  return { columns, unique: !!index.unique };
}

function plainColumn(definition: ModelDefinition, field: unknown): IndexColumn | undefined {
  if (typeof field !== 'string' && !isPlainObject(field)) return undefined;
  const info = definition.find(fieldName(field) ?? '');
  if (!info || info.virtual || info.structured) return undefined;
  if (typeof field === 'string') return { info };
  if (field.length || field.collate || field.operator) return undefined;
  const order = String(field.order ?? '').toLowerCase();
  const nulls = (['first', 'last'] as const).find((place) => order.endsWith(place));
  return { info, descending: order.startsWith('desc'), nulls };
}
