import { isDeepStrictEqual } from '../../support/node';
import { type DataType, isComputedDefault } from '../../data-types';
import { isModel, type ModelOwner, tableOf, toTableName } from '../../definition';
import { isGenerated, readsDeclaration } from '../../definition/declarations';
import type { Attribute } from '../../definition/types';
import { UnsupportedFeatureError } from '../../errors';
import { refusal } from '../../errors/refusal';
import { SequelizeMethod } from '../../language/builders';
import { constraintDeferral } from '../../language/deferrable';
import { expressionSql } from '../../raw/sql-text';
import { warn } from '../../statement/warnings';
import type { TableName } from '../../tree/statements';
import type {
  ColumnSchema,
  ConstraintSchema,
  Deferral,
  ForeignKeyConstraint,
  ReferentialAction,
} from '../contract';
import { REFERENTIAL_ACTIONS } from '../contract/constraints';
import { spelledDefault } from '../uncorrected/definitions';
import { storedName, type Workspace } from '../workspace';
import { parseWrittenType } from './written-type';

/** A column and what its attribute says about keys. */
export interface DescribedColumn {
  readonly column: ColumnSchema;
  readonly primaryKey: boolean;
  /** Its own unique constraint, if the type's words ask for one, and its foreign key. */
  readonly constraints: readonly ConstraintSchema[];
  /** Whether the attribute speaks of these at all. `changeColumn` keeps them if not. */
  readonly states: { readonly nullable: boolean; readonly default: boolean };
}

export function referentialAction(option: string, written: unknown): ReferentialAction | undefined {
  if (!written) return undefined;
  const action = String(written).trim().toUpperCase().replace(/\s+/g, ' ');
  const known = REFERENTIAL_ACTIONS.find((each) => each === action);
  if (known) return known;
  throw refusal(
    'ROWAN_INVALID_SCHEMA_DEFINITION',
    new Error(`${option} cannot be "${String(written)}". Use one of ${REFERENTIAL_ACTIONS.join(', ')}.`),
  );
}

/** Where constraints cannot be deferred they are checked at once, so that one model serves every database. */
export function deferralOf({ engine }: Workspace, written: unknown): Deferral | undefined {
  const deferral = constraintDeferral(written);
  return engine.capabilities.deferrableConstraints ? deferral : undefined;
}

export function validityOf(
  { engine }: Workspace,
  kind: 'check' | 'foreignKey',
  notValid: unknown,
): { notValid?: true } {
  if (notValid !== true) return {};
  if (engine.capabilities.notValidConstraints?.[kind]) return { notValid };
  throw new UnsupportedFeatureError(
    'The option notValid',
    engine.title,
    'Leave it out, and the rows are checked at once.',
  );
}

/** An option that lacks the documented form may be the application's own, so it is not refused. */
export function warnOfOwnOption({ sequelize, engine }: Workspace, option: string, form: string): void {
  if (!engine.corrections.isOn('tableDeclarations')) return;
  const message = `The option ${option} is not ${form}, so it is taken for the application's own and does not reach the database.`;
  warn({ code: 'ROWAN_OPTION_NOT_READ', message, sequelize, sql: '' });
}

/** An ENUM, or the element of an ARRAY of one. */
function enumOf({ type }: Attribute): DataType | undefined {
  if (typeof type === 'string') return undefined;
  const element = type.key === 'ARRAY' ? type.type : type;
  return element?.key === 'ENUM' ? element : undefined;
}

export function enumLabels(attribute: Attribute): readonly string[] | undefined {
  return enumOf(attribute)?.values;
}

function enumName(attribute: Attribute): string | undefined {
  const { typeName, schema } = (enumOf(attribute)?.options ?? {}) as { typeName?: string; schema?: string };
  return typeName && (schema ? `${schema}.${typeName}` : typeName);
}

/** Columns that share a type cannot differ in its labels. */
function checkSharedLabels({ sequelize }: Workspace, attribute: Attribute, name: string): void {
  if (!isModel(attribute.Model)) return;
  for (const model of (sequelize as ModelOwner).modelManager.all) {
    const rival = Object.values(model.rawAttributes).find(
      (other) => enumName(other) === name && !isDeepStrictEqual(enumLabels(other), enumLabels(attribute)),
    );
    if (rival)
      throw invalid(
        `${attribute.Model.name}.${attribute.fieldName} and ${model.name}.${rival.fieldName} give the enum type ${name} different labels. Make the ENUM once, and use it for both.`,
      );
  }
}

function invalid(message: string): Error {
  return refusal('ROWAN_INVALID_SCHEMA_DEFINITION', new Error(message));
}

function generationOf(
  work: Workspace,
  attribute: Attribute,
): Pick<ColumnSchema, 'generated' | 'statedGeneration'> {
  const { sequelize, engine } = work;
  const { generatedAs, generatedColumn = 'STORED', fieldName, Model: model } = attribute;
  if (generatedAs === null && readsDeclaration(sequelize, 'generatedAs')) return { statedGeneration: true };
  if (!isGenerated(sequelize, attribute)) {
    if (generatedAs)
      warnOfOwnOption(work, `generatedAs of ${fieldName}`, 'an expression from literal(), sql or fn()');
    return {};
  }
  if (generatedColumn !== 'STORED' && generatedColumn !== 'VIRTUAL')
    throw invalid(`The generatedColumn of ${fieldName} must be 'STORED' or 'VIRTUAL'.`);
  if (attribute.defaultValue !== undefined || attribute.autoIncrement)
    throw invalid(`${fieldName} is generated, so it can have neither a defaultValue nor autoIncrement.`);
  const stored = generatedColumn === 'STORED';
  if (!engine.capabilities.generatedColumns?.[stored ? 'stored' : 'virtual'])
    throw new UnsupportedFeatureError(`A ${generatedColumn} generated column`, engine.title);
  const expression = expressionSql(sequelize, generatedAs, isModel(model) ? model : undefined);
  return { generated: { expression, stored }, statedGeneration: true };
}

/** How a column counts. A model that does not say agrees with any way. */
function counterOf(
  { sequelize, engine }: Workspace,
  { autoIncrementIdentity: given, fieldName }: Attribute,
  written: Pick<ColumnSchema, 'autoIncrement' | 'identity'>,
): Pick<ColumnSchema, 'identity' | 'statedCounter'> {
  const identity = given === 'ALWAYS' || given === 'BY DEFAULT' ? given : written.identity;
  if (identity && !written.autoIncrement)
    throw invalid(`${fieldName} is an identity column, so it needs autoIncrement: true too.`);
  if (identity === 'ALWAYS' && !engine.capabilities.identityColumns)
    throw new UnsupportedFeatureError(
      "autoIncrementIdentity: 'ALWAYS'",
      engine.title,
      'Use autoIncrement alone.',
    );
  if (!written.autoIncrement || !engine.capabilities.identityColumns) return { identity: undefined };
  if (identity) return { identity, statedCounter: 'exact' };
  const states = typeof given === 'boolean' && readsDeclaration(sequelize, 'autoIncrementIdentity');
  return { identity: given ? 'BY DEFAULT' : undefined, ...(states && { statedCounter: 'kind' }) };
}

function defaultSql(work: Workspace, attribute: Attribute): string | undefined {
  const [{ sequelize, engine }, { defaultValue, type }] = [work, attribute];
  if (defaultValue === undefined || isComputedDefault(defaultValue)) return undefined;
  if (defaultValue === null) return 'NULL';
  if (defaultValue instanceof SequelizeMethod) return expressionSql(sequelize, defaultValue);
  return (
    spelledDefault(work, attribute) ??
    engine.codecs.escape(defaultValue, typeof type === 'string' ? undefined : type)
  );
}

/** Whether a model that was defined in a schema refers to one that was defined in none, and has no namesake beside it. */
function isInDefaultSchema(
  { sequelize }: Workspace,
  table: TableName,
  target: TableName,
  { Model: owner }: Attribute,
): boolean {
  if (!isModel(owner) || owner.options.schema !== table.schema) return false;
  const schemas = (sequelize as ModelOwner).modelManager.all
    .filter(({ tableName }) => tableName === target.name)
    .map((model) => tableOf(model).schema);
  return schemas.includes(undefined) && !schemas.includes(table.schema);
}

function foreignKey(work: Workspace, table: TableName, attribute: Attribute): ForeignKeyConstraint[] {
  const { references } = attribute;
  if (!references?.model) return [];
  const target = toTableName(references.model);
  const { schemas, referencesShareSchema } = work.engine.capabilities;
  const bare = typeof references.model === 'string' && schemas && referencesShareSchema;
  return [
    {
      kind: 'foreignKey',
      columns: [attribute.field],
      // A bare name is a table in the same schema.
      referencedTable: storedName(
        work,
        bare && !isInDefaultSchema(work, table, target, attribute)
          ? { ...target, schema: table.schema }
          : target,
      ),
      referencedColumns: [references.key ?? 'id'],
      onDelete: referentialAction('onDelete', attribute.onDelete),
      onUpdate: referentialAction('onUpdate', attribute.onUpdate),
      deferrable: deferralOf(work, references.deferrable),
      ...validityOf(work, 'foreignKey', references.notValid),
    },
  ];
}

/** The name of the attribute's domain, or of an array of it. */
function domainOf(work: Workspace, { type }: Attribute): string | undefined {
  if (typeof type === 'string') return undefined;
  const domain = type.domain ?? type.type?.domain;
  return domain && work.engine.compiler.quoteTable(storedName(work, domain)) + (type.domain ? '' : '[]');
}

export function describeColumn(work: Workspace, table: TableName, attribute: Attribute): DescribedColumn {
  const { capabilities, codecs } = work.engine;
  const name = attribute.field;
  const { notNull, unique, ...written } = parseWrittenType(
    codecs.columnType(attribute.columnType ?? domainOf(work, attribute) ?? attribute.type, {
      table,
      column: name,
    }),
    capabilities.identityColumns,
  );
  const { primaryKey = !!attribute.primaryKey, ...typeParts } = written;
  const autoIncrement = !!(attribute.autoIncrement || written.autoIncrement);
  const neverNull = (primaryKey || autoIncrement) && !capabilities.nullablePrimaryKeys;
  const { nullable, statesNullable } = nullabilityOf(attribute, notNull, neverNull);
  const { statesDefault, ...filling } = fillingOf(work, attribute, written.default, autoIncrement);
  return {
    column: {
      ...typeParts,
      name,
      nullable,
      ...filling,
      ...counterOf(work, attribute, { autoIncrement, identity: written.identity }),
      ...generationOf(work, attribute),
      ...labelsAndComment(work, attribute),
      ...(isVerbatimKey(attribute) && { verbatimType: true }),
    },
    primaryKey,
    constraints: [
      ...(unique ? [{ kind: 'unique', columns: [name] } as const] : []),
      ...foreignKey(work, table, attribute),
    ],
    states: { nullable: statesNullable, default: statesDefault },
  };
}

/** A key that the application always gives has no use for a type that counts. */
function isVerbatimKey({ primaryKey, columnType, allowNull, autoIncrement }: Attribute): boolean {
  return !!primaryKey && columnType !== undefined && allowNull === false && !autoIncrement;
}

/** `notNull` is what the text of the type says, if it says anything. */
function nullabilityOf(
  { allowNull }: Attribute,
  notNull: boolean | undefined,
  neverNull: boolean,
): { nullable: boolean; statesNullable: boolean } {
  return {
    nullable: !(allowNull === false || notNull || neverNull),
    statesNullable: allowNull !== undefined || notNull !== undefined || neverNull,
  };
}

type Filling = Pick<ColumnSchema, 'default' | 'computedDefault' | 'autoIncrement'>;

/** How the column is filled in a row that gives no value for it. */
function fillingOf(
  work: Workspace,
  attribute: Attribute,
  writtenDefault: string | undefined,
  autoIncrement: boolean,
): Filling & { statesDefault: boolean } {
  const given = defaultSql(work, attribute) ?? writtenDefault;
  return {
    default: autoIncrement ? undefined : given,
    computedDefault: isComputedDefault(attribute.defaultValue) || undefined,
    autoIncrement: autoIncrement || undefined,
    statesDefault: Object.hasOwn(attribute, 'defaultValue') || given !== undefined || autoIncrement,
  };
}

/** Each is left out where the database does not store it. */
function labelsAndComment(
  work: Workspace,
  attribute: Attribute,
): Pick<ColumnSchema, 'enumValues' | 'namedEnum' | 'comment'> {
  const { enums, enumTypes, comments } = work.engine.capabilities;
  const typeName = enumName(attribute);
  if (typeName) checkSharedLabels(work, attribute, typeName);
  return {
    ...(enumTypes && typeName && { namedEnum: true }),
    enumValues: enums || enumTypes ? enumLabels(attribute) : undefined,
    comment: comments && typeof attribute.comment === 'string' ? attribute.comment : undefined,
  };
}
