import { isJsonType } from '../definition/attribute-info';
import { refusal } from '../errors/refusal';
import { checkDepth } from '../support/limits';
import { columnOf } from '../tree/build';
import type { Column, Expression, JsonPath } from '../tree/expressions';
import type { NamedTable, Environment } from './environment';

/** A column by its attribute's name or its own. A name that the model lacks is left to the database. */
export function tableColumn({ definition, alias }: NamedTable, name: string): Column {
  const info = definition?.find(name);
  return info && !info.virtual ? columnOf(alias, info) : { kind: 'column', table: alias, name };
}

/** The table of an association path, written with dots or arrows, with or without the root's name before it. */
export function tableAt(env: Environment, steps: readonly string[]): NamedTable | undefined {
  return ownTableAt(env, steps) ?? (env.parent && tableAt(env.parent, steps));
}

function ownTableAt({ tables, table }: Environment, steps: readonly string[]): NamedTable | undefined {
  const root = tables?.get('') ?? table;
  const path = steps.join('.').replaceAll('->', '.');
  const rootName = root.definition?.name;
  const found = tables?.get(path);
  if (found || rootName === undefined) return found;
  if (path === rootName) return root;
  return path.startsWith(`${rootName}.`) ? tables?.get(path.slice(rootName.length + 1)) : undefined;
}

/** Applications write `"book"."id"` for `book.id`. The marks stay on a name that a model or an alias has with them. */
export function unquoted({ bindings, table, tables, outputs }: Environment, name: string): string {
  const quoted =
    name.length > 2 &&
    bindings.engine.syntax.identifierQuotes.some(([open, close]) => name[0] === open && name.endsWith(close));
  if (!quoted || !table.definition || outputs?.has(name)) return name;
  const known = [table, ...(tables?.values() ?? [])].some(
    ({ definition, alias }) => alias === name || definition?.find(name),
  );
  return known ? name : name.slice(1, -1);
}

/** What `col()` and `$nested.column$` name. */
export function qualifiedColumn(env: Environment, written: readonly string[]): Expression {
  const steps = written.map((step) => unquoted(env, step));
  const name = steps[steps.length - 1];
  if (steps.length === 1) return name === '*' ? { kind: 'star' } : bareColumn(env, name);
  for (let length = steps.length - 1; length > 0; length--) {
    const table = tableAt(env, steps.slice(0, length));
    const rest = steps.slice(length);
    if (!table) continue;
    if (rest.length === 1)
      return name === '*' ? { kind: 'star', table: table.alias } : tableColumn(table, name);
    const column = tableColumn(table, rest[0]);
    if (isJsonType(column.type)) return jsonPart(column, jsonSteps(rest.slice(1).join('.')));
  }
  const alias = steps.slice(0, -1).join('->');
  return name === '*' ? { kind: 'star', table: alias } : { kind: 'column', table: alias, name };
}

/** An unqualified name: a selected alias, else the column of the nearest table that has one so named. */
function bareColumn({ table, tables, outputs, parent }: Environment, name: string): Column {
  if (outputs?.has(name)) return { kind: 'column', name };
  const candidates = [table, ...(tables?.values() ?? [])];
  for (const { definition, alias } of candidates) {
    const info = definition?.byField.get(name);
    if (info) return columnOf(alias, info);
  }
  const info = table.definition?.attributes.get(name);
  if (info && !info.virtual) return columnOf(table.alias, info);
  return parent ? bareColumn(parent, name) : { kind: 'column', name };
}

/** What a key of `where` or a name in `order` stands for: `name`, `$path.name$`, `json.path` or `json.path::type`. */
export function keyExpression(env: Environment, key: string, table = env.table): Expression {
  const info = table.definition?.find(key);
  if (info && !info.virtual) return columnOf(table.alias, info);
  if (key.length > 2 && key.startsWith('$') && key.endsWith('$')) {
    return qualifiedColumn(env, key.slice(1, -1).split('.'));
  }
  const end = key.search(/[.[]/);
  const column = end > 0 ? tableColumn(table, key.slice(0, end)) : undefined;
  if (column && isJsonType(column.type)) return jsonKey(column, key.slice(key[end] === '.' ? end + 1 : end));
  return tableColumn(table, key.includes('.') ? key : unquoted(env, key));
}

/** Steps further into a JSON column or a part of one. The key may end in a cast. */
export function jsonKey(document: Expression, key: string, isOneMember = false): Expression {
  const castAt = key.indexOf('::');
  const path = castAt < 0 ? key : key.slice(0, castAt);
  const part = jsonPart(document, isOneMember ? [path] : jsonSteps(path));
  return castAt < 0 ? part : { kind: 'cast', operand: part, to: checkedTypeName(key.slice(castAt + 2)) };
}

export function jsonPart(document: Expression, path: JsonPath['path']): JsonPath {
  checkDepth('json', path.length);
  if (document.kind === 'jsonPath') return { ...document, path: [...document.path, ...path] };
  return { kind: 'jsonPath', operand: document, path, as: 'text' };
}

/** `a.b[0].c` or `a.b.0.c`. */
export function jsonSteps(path: string): (string | number)[] {
  const dotted = path.replace(/\[(\d+)\]/g, (_match, digits: string, at: number) =>
    at > 0 ? `.${digits}` : digits,
  );
  return dotted.split('.').map((step) => (/^(0|[1-9]\d{0,8})$/.test(step) ? Number(step) : step));
}

const NAME = String.raw`(?:[a-z_]\w*|"[\w $-]+")`;
const SIZE = String.raw`(?: ?\( ?(?:\d+|max|[a-z]+) ?(?:, ?\d+ ?)?\))?`;
const SECOND_WORDS =
  'precision|varying|integer|int|unsigned|binary|with(?:out)? time zone|character set \\w+';
const TYPE_NAME = new RegExp(
  String.raw`^${NAME}(?:\.${NAME})?${SIZE}(?: (?:${SECOND_WORDS})${SIZE})?(?:\[\d*\])*$`,
  'i',
);

export function checkedTypeName(name: string): string {
  if (TYPE_NAME.test(name)) return name;
  throw refusal(
    'ROWAN_INVALID_EXPRESSION',
    new Error(
      `Invalid cast type: ${name}. Give a type's name, such as integer or decimal(10, 2), or a data type.`,
    ),
  );
}
