// A derived or a common table has a model that no application sees, so that a find of it is like any other.
import type { DataType } from '../../data-types';
import { type Attribute, type ModelClass, ModelDefinition } from '../../definition';
import { MODEL, type ModelOwner, type ModelSettings } from '../../definition/model-class';
import { type ModelState, STATE } from '../../definition/state';
import { ROWS, type TableRows } from '../find/table-rows';

export interface TableColumn {
  readonly name: string;
  readonly type?: DataType;
}

/** Rows that can tell their columns. */
export interface DescribedRows extends TableRows {
  readonly sequelize: ModelOwner;
  describe(): readonly TableColumn[];
}

/** Names could come from users' input, so the table is bounded. */
const MOST_DEFINITIONS = 1000;

const SETTINGS: ModelSettings = {
  name: { singular: 'row', plural: 'rows' },
  timestamps: false,
  paranoid: false,
  underscored: false,
  freezeTableName: true,
  scopes: {},
  whereMergeStrategy: 'overwrite',
  indexes: [],
  validate: {},
};

const definitions = new Map<string, ModelDefinition>();
const typeNumbers = new WeakMap<DataType, number>();
let typeCount = 0;

function numberOf(type: DataType): number {
  if (!typeNumbers.has(type)) typeNumbers.set(type, typeCount++);
  return typeNumbers.get(type)!;
}

/** A plan is remembered under the identity of its definitions, so tables that are made anew for each call share one. */
function definitionWith(name: string, columns: readonly TableColumn[]): ModelDefinition {
  const key = JSON.stringify([
    name,
    columns.map((column) => [column.name, column.type && numberOf(column.type)]),
  ]);
  const known = definitions.get(key);
  if (known) return known;
  const rawAttributes = Object.fromEntries(
    columns.map(({ name: field, type }) => [
      field,
      { fieldName: field, field, type: type ?? '' } as Attribute,
    ]),
  );
  const described = { name, tableName: name, options: SETTINGS, rawAttributes };
  const definition = new ModelDefinition(described as ModelClass, {}, []);
  if (definitions.size >= MOST_DEFINITIONS) definitions.clear();
  definitions.set(key, definition);
  return definition;
}

/**
 * It serves for finds of plain rows without hooks, and for nothing else. Its columns are worked out at its first use,
 * when associations have added their keys and the server has said what it can do.
 */
export function tableModel(
  name: string,
  rows: DescribedRows,
  describe = (): readonly TableColumn[] => rows.describe(),
): ModelClass {
  const model = Object.defineProperty(() => undefined, 'name', { value: name }) as unknown as ModelClass;
  let definition: ModelDefinition | undefined;
  const state: ModelState = {
    model,
    managed: {},
    compositeForeignKeys: [],
    accessors: new Set(),
    get definition() {
      return (definition ??= definitionWith(name, describe()));
    },
  };
  return Object.assign(model, {
    sequelize: rows.sequelize,
    options: SETTINGS,
    associations: {},
    tableName: name,
    getTableName: () => name,
    [MODEL]: true,
    [STATE]: state,
    [ROWS]: rows,
  });
}
