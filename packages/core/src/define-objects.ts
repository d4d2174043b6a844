import { type DataType, normalizeDataType, type WrittenType } from './data-types';
import { type ModelClass, tableOf } from './definition';
import { attributesChanged, removeAttribute } from './definition/state';
import type { Values } from './definition/types';
import { readOnlyView, VIEW, type ViewDeclaration } from './definition/view';
import { literal, type Literal } from './language/builders';
import { engineOf } from './loaded-dialect/engine';
import { Model } from './model';
import { declaration, declareObject, invalidObject } from './schema/objects/declared';
import { supportFor } from './schema/objects/describe-object';
import { namedTable, openWorkspace, storedName } from './schema/workspace';
import type { Sequelize } from './sequelize';
import { isPlainObject } from './support/objects';
import type { Any } from './type-helpers/any';
import type { RefreshOptions } from './typing/declared/objects';
import type { RowWrite, TableWrite } from './typing/inferred/view';

// The work of `defineView`, `defineDomain` and `defineSequence`.

const TABLE_WRITES: readonly TableWrite[] = [
  'create',
  'bulkCreate',
  'findOrCreate',
  'findCreateFind',
  'upsert',
  'update',
  'increment',
  'decrement',
  'destroy',
  'truncate',
  'restore',
];
const ROW_WRITES: readonly RowWrite[] = ['save', 'update', 'increment', 'decrement', 'destroy', 'restore'];
const VIEW_OPTIONS = [
  'query',
  'columns',
  'dependsOn',
  'securityInvoker',
  'securityBarrier',
  'checkOption',
  'withData',
];

/** Refuses a write before any hook or validator runs. */
function refuseWrites(owner: object, methods: readonly string[], view: { name: string }): void {
  for (const method of methods) {
    const value = (): Promise<never> => Promise.reject(readOnlyView(view.name, method));
    Object.defineProperty(owner, method, { value, writable: true, configurable: true });
  }
}

async function refresh(
  this: ModelClass,
  { concurrently = false, ...options }: RefreshOptions = {},
): Promise<void> {
  const work = await openWorkspace(this.sequelize!, options);
  const view = storedName(work, tableOf(this));
  await work.session.run(supportFor(work, 'materializedView').refresh(view, concurrently));
}

export function defineView(
  sequelize: Sequelize,
  modelName: string,
  attributes: Values,
  given: Values = {},
): unknown {
  const { materialized, ...rest } = given;
  const entries = Object.entries(rest);
  const kind = materialized ? 'materializedView' : 'view';
  const { options } = declaration(
    kind,
    modelName,
    Object.fromEntries(entries.filter(([name]) => VIEW_OPTIONS.includes(name))),
  );
  if (!materialized && (rest.indexes as unknown[] | undefined)?.length)
    throw invalidObject(
      `The view ${modelName} cannot have indexes. Add materialized: true, or index its tables.`,
    );

  const model = class extends Model {};
  Object.defineProperty(model, VIEW, { value: { kind, options } satisfies ViewDeclaration });
  Object.defineProperty(model, 'viewKind', { value: kind });
  refuseWrites(model, TABLE_WRITES, model);
  refuseWrites(model.prototype, ROW_WRITES, model);
  if (materialized)
    Object.defineProperty(model, 'refresh', { value: refresh, writable: true, configurable: true });

  // A view has only the columns that it selects. Without a key it gets no `id`, and may have a plain one.
  const isKeyless = !Object.values(attributes).some((each) => isPlainObject(each) && each.primaryKey);
  const { id } = attributes;
  const keyed =
    isKeyless && id ? { id: { ...(isPlainObject(id) ? id : { type: id }), primaryKey: true } } : {};
  const settings = Object.fromEntries(entries.filter(([name]) => !VIEW_OPTIONS.includes(name)));
  const managed = { timestamps: false, paranoid: false, version: false };
  // The attributes are the application's, which `init` checks.
  model.init({ ...attributes, ...keyed } as Any, { ...managed, ...settings, modelName, sequelize });
  const defined = model as unknown as ModelClass;
  if (isKeyless && !id) removeAttribute(defined, 'id');
  if (isKeyless && id) {
    delete defined.rawAttributes.id.primaryKey;
    attributesChanged(defined);
  }
  return model;
}

/** Gives the domain's base type, marked so that a column of it is declared with the domain. */
export function defineDomain(sequelize: Sequelize, name: string, options: Values): DataType | string {
  declareObject(sequelize, 'domain', name, options);
  const base = normalizeDataType(options.type as WrittenType);
  const schema = (options.schema as string | undefined) ?? sequelize.options.schema;
  const domain = schema ? { name, schema } : { name };
  if (typeof base === 'string') return engineOf(sequelize).compiler.quoteTable(domain);
  return Object.assign(Object.create(Object.getPrototypeOf(base) as object) as DataType, base, { domain });
}

export function defineSequence(sequelize: Sequelize, name: string, options: Values = {}): { next: Literal } {
  const engine = engineOf(sequelize);
  // The server's version may not be known yet, so whether it has sequences is asked when the schema is compared.
  const { objects } = engine.dialect.createSchemaSupport(engine, engine.compiler);
  declareObject(sequelize, 'sequence', name, options);
  const sequence = namedTable({ engine, sequelize }, name, { schema: options.schema as string | undefined });
  return { next: literal((objects ?? supportFor({ engine }, 'sequence')).nextValue(sequence)) };
}
