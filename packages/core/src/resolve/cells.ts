import type { DataType } from '../data-types';
import type { AttributeInfo } from '../definition';
import { JsonParts } from '../instance/json-parts';
import { SequelizeMethod } from '../language/builders';
import type { Expression } from '../tree/expressions';
import type { TargetColumn } from '../tree/statements';
import { checkType } from '../validation/types';
import type { Environment } from './environment';
import { resolveValue } from './expressions';
import { jsonEdit } from './json-edit';

/** A column that is written. It is a class so that the key of a remembered plan can name it by identity. */
export class WrittenColumn implements TargetColumn {
  constructor(
    readonly name: string,
    /** The key of its value. */
    readonly attribute: string,
    readonly type?: DataType,
    readonly autoIncrement?: boolean,
  ) {}
}

const writtenColumns = new WeakMap<AttributeInfo, WrittenColumn>();

export function writtenColumn(info: AttributeInfo): WrittenColumn {
  let column = writtenColumns.get(info);
  if (!column)
    writtenColumns.set(
      info,
      (column = new WrittenColumn(info.field, info.name, info.type, info.autoIncrement)),
    );
  return column;
}

/** The value for a column, as an expression. */
export function cell(env: Environment, column: WrittenColumn, value: unknown): Expression {
  if (value instanceof JsonParts) return jsonEdit(env, column, value);
  const checked =
    column.type &&
    env.bindings.sequelize.options.typeValidation &&
    value !== null &&
    !(value instanceof SequelizeMethod);
  if (checked) checkType(column.type, column.attribute, value);
  return resolveValue(env, value, column.type);
}
