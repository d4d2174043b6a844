import { documentsAsText } from '../compile/placeholder-values';
import { type DataType, normalizeDataType, typeOfValue } from '../data-types';
import { interned } from '../data-types/interned';
import { isModel, tableOf } from '../definition';
import { refusal } from '../errors/refusal';
import {
  Cast,
  Col,
  Fn,
  Json,
  Literal,
  SequelizeMethod,
  SqlIdentifier,
  SqlTemplate,
  Where,
} from '../language/builders';
import { Computed } from '../language/expr';
import { checkDepth } from '../support/limits';
import { isPlainObject } from '../support/objects';
import type { Expression, Raw } from '../tree/expressions';
import { checkedTypeName, qualifiedColumn } from './columns';
import { isResolvable, RESOLVE } from './composed/resolvable';
import { jsonBuilderPath } from './json-builder';
import { functionNode, literalNode } from './literal-reader';
import { rawExpression } from './raw';
import { attributeColumn, isAttribute, withNamedModels } from './sql-names';
import type { Environment } from './environment';

const FUNCTION_NAME = /^(?:[\p{L}\w.$ ]|"[\p{L}\w$ -]+"|`[\p{L}\w$ -]+`|\[[\p{L}\w$ -]+\])*$/u;

/** What `fn`, `col` and their kin stand for. */
export function resolveBuilder(env: Environment, builder: SequelizeMethod, depth = 0): Expression {
  checkDepth('where', depth);
  if (isResolvable(builder)) return builder[RESOLVE](env, depth);
  if (builder instanceof Computed) return env.bindings.computed(env, builder, depth);
  if (builder instanceof Col) {
    return qualifiedColumn(env, typeof builder.col === 'string' ? builder.col.split('.') : builder.col);
  }
  if (builder instanceof Literal) return rawExpression(env.bindings, String(builder.val));
  if (builder instanceof SqlTemplate) return resolveTemplate(env, builder, depth);
  if (builder instanceof SqlIdentifier) {
    const { compiler, syntax } = env.bindings.engine;
    return literalNode(syntax, [builder.names.map((name) => compiler.quoteIdentifier(name)).join('.')]);
  }
  if (builder instanceof Fn) {
    if (!FUNCTION_NAME.test(builder.fn) && !passesWithOperator(env, builder.fn)) {
      throw refusal(
        'ROWAN_INVALID_EXPRESSION',
        new Error(
          `"${builder.fn}" is not the name of a function. Give fn() a name, or use literal() for SQL.`,
        ),
      );
    }
    const args = builder.args.map((arg) => resolveArgument(env, arg, depth + 1));
    return functionNode(env.bindings.engine.syntax, builder.fn, args);
  }
  if (builder instanceof Cast) {
    const type = normalizeDataType(builder.type);
    const to = typeof type === 'string' ? checkedTypeName(type.trim()) : interned(type);
    return { kind: 'cast', operand: resolveArgument(env, builder.val, depth + 1), to };
  }
  if (builder instanceof Json && builder.path !== undefined && builder.value === undefined) {
    return jsonBuilderPath(env, builder.path);
  }
  if (builder instanceof Where || builder instanceof Json)
    return env.bindings.condition(env, builder, depth + 1);
  throw refusal(
    'ROWAN_INVALID_EXPRESSION',
    new TypeError(
      `${builder.constructor.name} is not an expression. Use fn(), col(), cast(), literal() or sql.`,
    ),
  );
}

/** Whether a name such as `words @@ to_tsquery` is let through. It can hold no string, parenthesis or comment. */
function passesWithOperator({ bindings }: Environment, name: string): boolean {
  return (
    !/--|\/\*|\*\//.test(name) &&
    name.split(/[-+*/<>=~!@%^&|]+|::/).every((part) => FUNCTION_NAME.test(part)) &&
    !bindings.engine.corrections.decide('plainFunctionNames')
  );
}

/**
 * An argument of a function or a cast. Values are escaped, not bound: a database cannot infer the type of many
 * such parameters, nor see that one in `GROUP BY` is the same as one that is selected.
 */
export function resolveArgument(env: Environment, argument: unknown, depth = 0): Expression {
  if (argument instanceof SequelizeMethod) return resolveBuilder(env, argument, depth);
  if (isPlainObject(argument)) return env.bindings.condition(env, argument, depth);
  return env.bindings.slot(argument, typeOfValue(argument), true);
}

/** A value that is written to a column. */
export function resolveValue(env: Environment, value: unknown, type: DataType | undefined): Expression {
  return value instanceof SequelizeMethod ? resolveBuilder(env, value) : env.bindings.slot(value, type);
}

function resolveTemplate(around: Environment, template: SqlTemplate, depth: number): Raw {
  const { strings, values } = template;
  const env = withNamedModels(around, template, depth === 0 && !around.table.definition);
  const parts: (string | Expression)[] = [strings[0]];
  values.forEach((value, index) => {
    if (value === undefined) {
      throw refusal(
        'ROWAN_UNDEFINED_VALUE',
        new Error(
          `The value after "${strings[index].slice(-40)}" in an sql template is undefined. Use null for NULL.`,
        ),
      );
    }
    if (isPlainObject(value) && Object.getOwnPropertySymbols(value).length > 0) {
      throw refusal(
        'ROWAN_INVALID_EXPRESSION',
        new Error(
          `The value after "${strings[index].slice(-40)}" in an sql template has operators, which JSON cannot hold. Use where() for a condition.`,
        ),
      );
    }
    parts.push(templatePart(env, value, depth + 1), strings[index + 1]);
  });
  return literalNode(env.bindings.engine.syntax, parts);
}

function templatePart(env: Environment, value: unknown, depth: number): string | Expression {
  if (value instanceof SequelizeMethod)
    return isResolvable(value) ? value[RESOLVE](env, depth, true) : resolveBuilder(env, value, depth);
  if (isModel(value)) return env.bindings.engine.compiler.quoteTable(tableOf(value));
  return isAttribute(value) ? attributeColumn(env, value) : env.bindings.slot(documentsAsText(value));
}
