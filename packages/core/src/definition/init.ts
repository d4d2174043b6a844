import { DataTypes } from '../data-types';
import { refusal } from '../errors/refusal';
import { runHooksNow, setUpHooks } from '../hooks/hooks';
import { isPlainObject } from '../support/objects';
import { copyDeep } from '../support/values';
import { declaredFilters } from './filters';
import type { ModelClass, ModelOwner, ModelSettings } from './model-class';
import type { ManagedNames } from './model-definition';
import { pluralize, singularize, underscore } from './naming';
import { attributesChanged, modelAttribute, type ModelState, STATE } from './state';
import type { Attribute, Values } from './types';

export interface InitOptions extends Values {
  sequelize: ModelOwner;
  modelName?: string;
}

/** Makes a class a model of a Sequelize instance. */
export function initModel(
  model: ModelClass,
  writtenAttributes: Values | undefined,
  written: InitOptions,
): void {
  const sequelize = written?.sequelize;
  if (!sequelize) throw refusal('ROWAN_INVALID_MODEL', new Error('No Sequelize instance passed'));
  const attributes = copyDeep(writtenAttributes ?? {});
  const given = mergeOptions(copyDeep(sequelize.options.define ?? {}) as Values, copyDeep(written));
  given.modelName ||= model.name;
  const label = given.modelName as string;
  given.name = { plural: pluralize(label), singular: singularize(label), ...(given.name as object) };
  runHooksNow(sequelize, 'beforeDefine', attributes, given);

  const { modelName, ...rest } = given;
  if (modelName !== model.name)
    Object.defineProperty(model, 'name', { value: modelName, configurable: true });
  const options = settleOptions(rest, sequelize);
  const plural = options.freezeTableName ? model.name : pluralize(model.name);
  own(model, {
    sequelize,
    options,
    associations: {},
    underscored: options.underscored,
    tableName:
      options.tableName || (options.underscored && !options.freezeTableName ? underscore(plural) : plural),
    _schema: options.schema,
    _schemaDelimiter: options.schemaDelimiter,
    _scope: options.defaultScope,
  });
  setUpHooks(model, options.hooks);

  const managed = managedNames(options);
  own(model, { rawAttributes: completeAttributes(model, attributes, managed) });
  checkModel(model);
  // Scopes and hooks have to know of filters before a query has asked for the definition.
  declaredFilters(model);
  const state: ModelState = {
    model,
    managed,
    compositeForeignKeys: [],
    accessors: new Set(),
    definition: undefined,
  };
  Object.defineProperty(model, STATE, { value: state, configurable: true });
  attributesChanged(model);

  const previous = sequelize.modelManager.getModel(model.name);
  if (previous) sequelize.modelManager.removeModel(previous);
  sequelize.modelManager.addModel(model);
  runHooksNow(sequelize, 'afterDefine', model);
}

/** Sets own properties, whatever accessors a parent class has under the same names. */
export function own(target: object, properties: Values): void {
  for (const [name, value] of Object.entries(properties)) {
    Object.defineProperty(target, name, { value, writable: true, enumerable: true, configurable: true });
  }
}

/** The model's options over the application's. Objects merge and lists add up; a hook replaces the default one. */
function mergeOptions(defaults: Values, options: Values): Values {
  const merged = { ...defaults, ...options };
  for (const [name, inherited] of Object.entries(defaults)) {
    const given = options[name];
    if (given === undefined) merged[name] = inherited;
    else if (name === 'hooks') merged.hooks = { ...(inherited as object), ...given };
    else if (isPlainObject(inherited) && isPlainObject(given)) merged[name] = mergeOptions(inherited, given);
    else if (Array.isArray(inherited) && Array.isArray(given)) merged[name] = [...given, ...inherited];
  }
  return merged;
}

function settleOptions(given: Values, sequelize: ModelOwner): ModelSettings {
  const options = {
    timestamps: true,
    validate: {},
    freezeTableName: false,
    underscored: false,
    paranoid: false,
    rejectOnEmpty: false,
    schema: sequelize.options.schema ?? null,
    schemaDelimiter: '',
    defaultScope: {},
    scopes: {},
    indexes: [],
    whereMergeStrategy: 'overwrite',
    omitNull: sequelize.options.omitNull ?? false,
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
  } as unknown as ModelSettings;
  if (options.whereMergeStrategy !== 'and' && options.whereMergeStrategy !== 'overwrite') {
    throw refusal(
      'ROWAN_INVALID_MODEL',
      new Error(
        `Invalid value ${options.whereMergeStrategy} for whereMergeStrategy. Allowed values are 'and' and 'overwrite'.`,
      ),
    );
  }
  return options;
}

function managedNames(options: ModelSettings): ManagedNames {
  const nameOf = (option: 'createdAt' | 'updatedAt' | 'deletedAt'): string | undefined => {
    const value = options[option];
    if (!['undefined', 'string', 'boolean'].includes(typeof value)) {
      throw refusal(
        'ROWAN_INVALID_MODEL',
        new Error(`Value for "${option}" option must be a string or a boolean, got ${typeof value}`),
      );
    }
    if (value === '')
      throw refusal(
        'ROWAN_INVALID_MODEL',
        new Error(`Value for "${option}" option cannot be an empty string`),
      );
    if (value === false) return undefined;
    return typeof value === 'string' ? value : option;
  };
  const { timestamps, paranoid, version } = options;
  const [createdAt, updatedAt, deletedAt] = timestamps
    ? [nameOf('createdAt'), nameOf('updatedAt'), nameOf('deletedAt')]
    : [];
  return {
    createdAt,
    updatedAt,
    deletedAt: paranoid ? deletedAt : undefined,
    version: version === true ? 'version' : version || undefined,
  };
}

/** The written attributes, after an `id` if none is a primary key, and before the managed ones. */
function completeAttributes(
  model: ModelClass,
  written: Values,
  managed: ManagedNames,
): Record<string, Attribute> {
  const attributes = new Map<string, Attribute>();
  const generate = (name: string | undefined, options: Values): void => {
    if (name && !attributes.has(name))
      attributes.set(name, modelAttribute(model, name, { ...options, _autoGenerated: true }));
  };
  const declared = Object.entries(written).map(([name, attribute]) => modelAttribute(model, name, attribute));
  if (!declared.some((attribute) => attribute.primaryKey)) {
    if (Object.hasOwn(written, 'id')) {
      throw refusal(
        'ROWAN_INVALID_MODEL',
        new Error(
          `A column called 'id' was added to the attributes of '${model.tableName}' but not marked with 'primaryKey: true'`,
        ),
      );
    }
    generate('id', { type: DataTypes.INTEGER, allowNull: false, primaryKey: true, autoIncrement: true });
  }
  for (const attribute of declared) attributes.set(attribute.fieldName, attribute);
  generate(managed.createdAt, { type: DataTypes.DATE, allowNull: false });
  generate(managed.updatedAt, { type: DataTypes.DATE, allowNull: false });
  generate(managed.deletedAt, { type: DataTypes.DATE });
  generate(managed.version, { type: DataTypes.INTEGER, allowNull: false, defaultValue: 0 });
  return Object.fromEntries(attributes);
}

function checkModel({ name, options, rawAttributes }: ModelClass): void {
  if (Object.values(rawAttributes).filter((attribute) => attribute.autoIncrement).length > 1) {
    throw refusal(
      'ROWAN_INVALID_MODEL',
      new Error('Invalid Instance definition. Only one autoincrement field allowed.'),
    );
  }
  for (const [label, validator] of Object.entries(options.validate)) {
    const where = `Model: ${name}, field/validation name: ${label}`;
    if (Object.hasOwn(rawAttributes, label)) {
      throw refusal(
        'ROWAN_NAME_CONFLICT',
        new Error(`A model validator function must not have the same name as a field. ${where}`),
      );
    }
    if (typeof validator !== 'function') {
      throw refusal(
        'ROWAN_INVALID_MODEL',
        new Error(
          `Members of the validate option must be functions. Model: ${name}, error with validate member ${label}`,
        ),
      );
    }
  }
}
