import type { CompiledStatement } from '../compile/compiled-statement';
import type { DataType } from '../data-types';
import { isLinkingType, keyType } from '../data-types/key-types';
import type { AttributeInfo, ModelDefinition, Values } from '../definition';
import type { Engine } from '../loaded-dialect/engine';
import { type ValuesMaker, valuesMaker } from '../hydrate/values-maker';
import { JsonParts } from '../instance/json-parts';
import { SequelizeMethod } from '../language/builders';
import { columnOf } from '../tree/build';
import type { Expression } from '../tree/expressions';
import type { Delete, Insert, Selection, TargetColumn, Truncate, Update } from '../tree/statements';
import { checkType } from '../validation/types';
import { resolveValue } from '../resolve/expressions';
import { jsonEdit } from '../resolve/json-edit';
import type { Scope } from '../resolve/scope';
import { remembered } from './cache/plan-cache';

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
export function cell(scope: Scope, column: WrittenColumn, value: unknown): Expression {
  if (value instanceof JsonParts) return jsonEdit(scope, column, value);
  const checked =
    column.type &&
    scope.bindings.sequelize.options.typeValidation &&
    value !== null &&
    !(value instanceof SequelizeMethod);
  if (checked) checkType(column.type, column.attribute, value);
  return resolveValue(scope, value, column.type);
}

/** What a write reads back: attributes, columns by name, and `*` for whatever else the table has. */
export type Returned = readonly (AttributeInfo | string)[];

export interface WriteRequest {
  readonly statement: Insert | Update | Delete | Truncate;
  readonly returned?: Returned;
  /** Names the columns of `*`. */
  readonly definition?: ModelDefinition;
}

export interface WritePlan {
  readonly statement: CompiledStatement;
  /** The returned rows, by attribute. */
  read(columns: readonly string[], rows: readonly unknown[][]): Values[];
}

export function writePlan(engine: Engine, request: WriteRequest): WritePlan {
  const { statement } = request;
  // An insert of many rows seldom comes again in the same shape.
  return statement.kind === 'insert' && statement.rows.length > 1
    ? planWrite(engine, request)
    : remembered(engine, request, planWrite);
}

/** A key that a write returns goes on to name its row. */
function readAs({ type, primaryKey }: AttributeInfo): DataType | undefined {
  return primaryKey || isLinkingType(type) ? keyType(type) : type;
}

function planWrite(
  { compiler, codecs }: Engine,
  { statement, returned, definition }: WriteRequest,
): WritePlan {
  if (!returned?.length || statement.kind === 'truncate')
    return { statement: compiler.compile(statement), read: () => [] };
  const returning = returned.map((entry): Selection => {
    if (typeof entry !== 'string') return { expression: columnOf(undefined, entry), decodeAs: readAs(entry) };
    return { expression: entry === '*' ? { kind: 'star' } : { kind: 'column', name: entry } };
  });
  const makerFor = (entries: Returned): ValuesMaker =>
    valuesMaker(
      entries.map((entry, position) =>
        typeof entry === 'string'
          ? { name: entry, position }
          : { name: entry.name, position, decode: codecs.decoder(readAs(entry)) },
      ),
    );
  const known = returned.includes('*') ? undefined : makerFor(returned);
  return {
    statement: compiler.compile({ ...statement, returning }),
    read: (columns, rows) =>
      rows.map(known ?? makerFor(columns.map((name) => definition?.byField.get(name) ?? name))),
  };
}
