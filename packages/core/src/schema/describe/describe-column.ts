import { isComputedDefault } from '../../data-types';
import { isModel, type ModelOwner, tableOf, toTableName } from '../../definition';
import type { Attribute } from '../../definition/types';
import { refusal } from '../../errors/refusal';
import { SequelizeMethod } from '../../language/builders';
import { constraintDeferral } from '../../language/deferrable';
import { expressionSql } from '../../raw/sql-text';
import type { TableName } from '../../tree/statements';
import type {
  ColumnSchema,
  ConstraintSchema,
  Deferral,
  ForeignKeyConstraint,
  ReferentialAction,
} from '../contract';
import { REFERENTIAL_ACTIONS } from '../contract/constraints';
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

/** The labels of an ENUM, or of an ARRAY of one. */
export function enumLabels({ type }: Attribute): readonly string[] | undefined {
  if (typeof type === 'string') return undefined;
  const element = type.key === 'ARRAY' ? type.type : type;
  return element?.key === 'ENUM' ? element.values : undefined;
}

function defaultSql({ sequelize, engine }: Workspace, { defaultValue, type }: Attribute): string | undefined {
  if (defaultValue === undefined || isComputedDefault(defaultValue)) return undefined;
  if (defaultValue === null) return 'NULL';
  if (defaultValue instanceof SequelizeMethod) return expressionSql(sequelize, defaultValue);
  return engine.codecs.escape(defaultValue, typeof type === 'string' ? undefined : type);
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
    },
  ];
}

export function describeColumn(work: Workspace, table: TableName, attribute: Attribute): DescribedColumn {
  const { capabilities, codecs } = work.engine;
  const name = attribute.field;
  const { notNull, unique, ...written } = parseWrittenType(
    codecs.columnType(attribute.columnType ?? attribute.type, { table, column: name }),
    capabilities.identityColumns,
  );
  const { primaryKey = !!attribute.primaryKey, ...typeParts } = written;
  const autoIncrement = !!(attribute.autoIncrement || written.autoIncrement);
  const neverNull = (primaryKey || autoIncrement) && !capabilities.nullablePrimaryKeys;
  const { nullable, statesNullable } = nullabilityOf(attribute, notNull, neverNull);
  const { statesDefault, ...filling } = fillingOf(work, attribute, written.default, autoIncrement);
  return {
    column: { ...typeParts, name, nullable, ...filling, ...labelsAndComment(work, attribute) },
    primaryKey,
    constraints: [
      ...(unique ? [{ kind: 'unique', columns: [name] } as const] : []),
      ...foreignKey(work, table, attribute),
    ],
    states: { nullable: statesNullable, default: statesDefault },
  };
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

type Filling = Pick<ColumnSchema, 'default' | 'computedDefault' | 'autoIncrement' | 'identity'>;

/** How the column is filled in a row that gives no value for it. */
function fillingOf(
  work: Workspace,
  attribute: Attribute,
  writtenDefault: string | undefined,
  autoIncrement: boolean,
): Filling & { statesDefault: boolean } {
  const given = defaultSql(work, attribute) ?? writtenDefault;
  const isIdentity =
    autoIncrement && attribute.autoIncrementIdentity && work.engine.capabilities.identityColumns;
  return {
    default: autoIncrement ? undefined : given,
    computedDefault: isComputedDefault(attribute.defaultValue) || undefined,
    autoIncrement: autoIncrement || undefined,
    identity: isIdentity ? 'BY DEFAULT' : undefined,
    statesDefault: Object.hasOwn(attribute, 'defaultValue') || given !== undefined || autoIncrement,
  };
}

/** Each is left out where the database does not store it. */
function labelsAndComment(
  work: Workspace,
  attribute: Attribute,
): Pick<ColumnSchema, 'enumValues' | 'comment'> {
  const { enums, enumTypes, comments } = work.engine.capabilities;
  return {
    enumValues: enums || enumTypes ? enumLabels(attribute) : undefined,
    comment: comments && typeof attribute.comment === 'string' ? attribute.comment : undefined,
  };
}
