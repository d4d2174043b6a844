import {
  type DataType,
  DataTypes,
  type ModelAttributeColumnOptions,
  type Sequelize,
  Utils,
} from '@rowan-orm/core';
import { engineOf, isDataType, isPlainObject, normalizeDataType, refusal } from '@rowan-orm/core/dialect';
import { expressionSql, toTableName } from '@rowan-orm/core/text';

type Column = ModelAttributeColumnOptions;

const ACTION = /^(CASCADE|RESTRICT|SET NULL|SET DEFAULT|NO ACTION)$/i;

function actionText(event: string, action: string | undefined): string | undefined {
  if (!action) return undefined;
  if (ACTION.test(action)) return `ON ${event} ${action.toUpperCase()}`;
  throw refusal(
    'ROWAN_INVALID_SCHEMA_DEFINITION',
    new Error(
      `ON ${event} cannot be "${action}". Use CASCADE, RESTRICT, SET NULL, SET DEFAULT or NO ACTION.`,
    ),
  );
}

function referenceText(
  sequelize: Sequelize,
  { references, onDelete, onUpdate }: Column,
): (string | undefined)[] {
  if (!references) return [];
  const { compiler } = engineOf(sequelize);
  const { model, key = 'id' } = (isPlainObject(references) ? references : { model: references }) as {
    model: Parameters<typeof toTableName>[0];
    key?: string;
  };
  return [
    `REFERENCES ${compiler.quoteTable(toTableName(model))} (${compiler.quoteIdentifier(key)})`,
    actionText('DELETE', onDelete),
    actionText('UPDATE', onUpdate),
  ];
}

/** A default that is computed for each row, such as `NOW`, is not the column's. */
function defaultText(
  sequelize: Sequelize,
  { defaultValue, type, autoIncrement }: Column,
): string | undefined {
  if (
    defaultValue === undefined ||
    typeof defaultValue === 'function' ||
    isDataType(defaultValue) ||
    autoIncrement
  )
    return undefined;
  const isExpression = defaultValue instanceof Utils.SequelizeMethod;
  const dataType = typeof type === 'string' ? undefined : (normalizeDataType(type) as DataType);
  return `DEFAULT ${isExpression ? expressionSql(sequelize, defaultValue) : engineOf(sequelize).codecs.escape(defaultValue, dataType)}`;
}

/** A column's definition without its name, as `createTable` takes it in place of a type. */
export function columnText(sequelize: Sequelize, table: string, name: string, column: Column): string {
  const type = column.values ? DataTypes.ENUM(...column.values) : normalizeDataType(column.type);
  return [
    engineOf(sequelize).codecs.columnType(type, { table: { name: table }, column: name }),
    column.allowNull === false && 'NOT NULL',
    defaultText(sequelize, column),
    column.unique === true && 'UNIQUE',
    column.primaryKey && 'PRIMARY KEY',
    column.autoIncrement && 'AUTOINCREMENT',
    ...referenceText(sequelize, column),
  ]
    .filter(Boolean)
    .join(' ');
}
