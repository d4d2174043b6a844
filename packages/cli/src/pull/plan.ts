import type { ForeignKeyConstraint, TableName, TableSchema } from '@rowan-orm/core/schema';
import { singularize } from 'inflection';
import { isForeignKey, primaryKeyOf } from '../code/schema-code';
import { isIdentifier } from '../code/source';
import { camelCase, kebabCase, Names, pascalCase } from './names';

/** What a table and its columns are called in code. */
export interface ModelPlan {
  readonly table: TableSchema;
  readonly name: string;
  readonly file: string;
  /** By column. */
  readonly attributes: ReadonlyMap<string, string>;
  /** The names that the model's instances have so far. */
  readonly members: Names;
  /** Whether its foreign keys lead back to it through other tables, or to a partition, which has no model. */
  readonly addsKeysLater: boolean;
}

export interface NamingOptions {
  /** Whether attributes are in camel case. If not, a column keeps its name wherever that is an identifier. */
  readonly camelCase?: boolean;
  /** The members of an instance, which would hide an attribute of the same name. */
  readonly reserved: readonly string[];
}

/** What the index file has in scope beside the models, and its own file's name. */
const RESERVED_MODELS = ['Sequelize', 'Models', 'Index', 'InitModels', 'Associations', 'Objects'];

function tablesThatAddKeysLater(tables: readonly TableSchema[]): Set<TableSchema> {
  const keyOf = ({ schema, name }: TableName): string => JSON.stringify([schema, name]);
  const byName = new Map(tables.map((table) => [keyOf(table.name), table]));
  const targetsOf = (table: TableSchema): TableSchema[] =>
    table.constraints
      .filter(isForeignKey)
      .flatMap((key) => byName.get(keyOf(key.referencedTable)) ?? [])
      .filter((target) => target !== table);
  const targets = new Map(tables.map((table) => [table, targetsOf(table)]));
  const leadsBack = (table: TableSchema): boolean => {
    const reached = new Set(targets.get(table));
    for (const each of reached) for (const next of targets.get(each)!) reached.add(next);
    return reached.has(table);
  };
  const leadsOut = ({ constraints }: TableSchema): boolean =>
    constraints.filter(isForeignKey).some((key) => !byName.has(keyOf(key.referencedTable)));
  return new Set(tables.filter((table) => leadsOut(table) || leadsBack(table)));
}

export function planModels(
  tables: readonly TableSchema[],
  options: NamingOptions,
  isView: (table: TableSchema) => boolean,
): ModelPlan[] {
  const models = new Names(RESERVED_MODELS);
  const files = new Names([]);
  const later = tablesThatAddKeysLater(tables);
  return tables.map((table) => {
    const { name: tableName, schema } = table.name;
    const own = pascalCase(singularize(tableName), 'table');
    const name = models.claim(own, schema ? pascalCase(`${schema} ${own}`, 'table') : `${own}Table`);
    // Rowan refuses an attribute `id` in a model without a primary key.
    const members = new Names([
      ...options.reserved,
      ...(primaryKeyOf(table.constraints).length > 0 || isView(table) ? [] : ['id']),
    ]);
    const attributes = table.columns.map(({ name: column }): [string, string] => {
      const keepsName = !options.camelCase && isIdentifier(column) && !column.includes('$');
      const wish = keepsName ? column : camelCase(column, 'column');
      return [column, members.claim(wish, `${wish}Column`)];
    });
    return {
      table,
      name,
      file: files.claim(kebabCase(name)),
      attributes: new Map(attributes),
      members,
      addsKeysLater: later.has(table),
    };
  });
}

/** The model that a foreign key refers to. Absent if its table is not pulled. */
export function targetOf(
  { referencedTable }: ForeignKeyConstraint,
  models: readonly ModelPlan[],
): ModelPlan | undefined {
  const inSchema = models.filter(({ table }) => table.name.schema === referencedTable.schema);
  return findNamed(inSchema, ({ table }) => table.name.name, referencedTable.name);
}

/** Some databases ignore case, and give a reference back as it was typed. */
export function findNamed<Item>(
  items: readonly Item[],
  nameOf: (item: Item) => string,
  name: string,
): Item | undefined {
  return (
    items.find((item) => nameOf(item) === name) ??
    items.find((item) => nameOf(item).toLowerCase() === name.toLowerCase())
  );
}
