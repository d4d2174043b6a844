// The queries of a set operation, or of a recursion, give the same columns. They are matched by name.
import { type DataType, DataTypes } from '../../data-types';
import { isIntegerType, isNumericType } from '../../data-types/families';
import { interned } from '../../data-types/interned';
import { resultType } from '../../data-types/results';
import { refusal } from '../../errors/refusal';
import { columnOf } from '../../tree/build';
import type { Output } from '../find/request';
import type { NestedFind } from './subquery';

export type NamedOutput = Output & { readonly name: string };

const TEXTS = new Set(['STRING', 'CHAR', 'TEXT', 'CITEXT', 'ENUM']);
const FAMILIES: Readonly<Record<string, string | undefined>> = { JSONB: 'JSON', UUID: 'text' };

const TEXT = DataTypes.TEXT();
const INTEGER = DataTypes.INTEGER();
const BIGINT = DataTypes.BIGINT();
const DOUBLE = DataTypes.DOUBLE();

/** The most digits that every database's DECIMAL has, and how many of them follow the point where no type says. */
const DECIMAL_DIGITS = 38;
const USUAL_SCALE = 10;

function invalid(message: string): Error {
  return refusal('ROWAN_INVALID_ATTRIBUTES', new TypeError(message));
}

/** What a query selects. `user` is the function that was given it. */
export function columnsOf({ request: { root } }: NestedFind, user: string): NamedOutput[] {
  const { outputs, definition, alias } = root;
  if (!outputs)
    return definition.stored.map((info) => ({
      name: info.name,
      expression: columnOf(alias, info),
      type: info.type,
    }));
  if (outputs.length > 0 && outputs.every((output): output is NamedOutput => output.name !== undefined))
    return [...outputs];
  throw invalid(
    `${user} needs columns that have names, but its query of ${definition.name} selects ${outputs.length > 0 ? 'one without' : 'none'}. List attributes, and write an expression as [expression, 'name'].`,
  );
}

export function withColumns(find: NestedFind, outputs: readonly Output[]): NestedFind {
  return { ...find, request: { ...find.request, root: { ...find.request.root, outputs } } };
}

function familyOf(type: DataType): string {
  if (isNumericType(type)) return 'number';
  return TEXTS.has(type.key) ? 'text' : (FAMILIES[type.key] ?? type.key);
}

/** A later query's columns in the order of the first one's. */
export function inOrderOf(
  first: readonly NamedOutput[],
  later: readonly NamedOutput[],
  user: string,
): NamedOutput[] {
  const ordered = first.flatMap(({ name }) => later.find((column) => column.name === name) ?? []);
  if (ordered.length !== first.length || later.length !== first.length) {
    const [wanted, given] = [first, later].map((columns) => columns.map(({ name }) => name).join(', '));
    throw invalid(
      `The queries of ${user} must select the same names, but one has (${wanted}) and another (${given}). Rename a column with ['attribute', 'name'].`,
    );
  }
  first.forEach(({ name, type }, at) => {
    const other = ordered[at].type;
    if (type && other && familyOf(type) !== familyOf(other)) throw unlike(user, name, type, other);
  });
  return ordered;
}

function unlike(user: string, name: string, type: DataType, other: DataType): Error {
  return invalid(
    `The column ${name} of ${user} is ${type.key} in one query and ${other.key} in another. Cast one to the other's type.`,
  );
}

/** Each model's ENUM may be a type of its own, which goes with no other. The parts have their columns in one order. */
export function withEnumsAsText(parts: readonly NestedFind[], user: string): NestedFind[] {
  const selected = parts.map((part) => columnsOf(part, user));
  const ofOneModel = parts.every(
    ({ request }) => request.root.definition === parts[0].request.root.definition,
  );
  const clashes = ({ type }: Output, at: number): boolean =>
    type?.key === 'ENUM' && !(ofOneModel && selected.every((columns) => columns[at].type === type));
  const asText = (output: Output, at: number): Output =>
    clashes(output, at)
      ? { ...output, expression: { kind: 'cast', operand: output.expression, to: TEXT }, type: TEXT }
      : output;
  return parts.map((part, at) =>
    selected[at].some(clashes) ? withColumns(part, selected[at].map(asText)) : part,
  );
}

/** How a database ranks numbers when it has to put two kinds in one column. */
function widthOf(type: DataType): number {
  if (!isNumericType(type)) return 0;
  if (isIntegerType(type)) return type.key === 'BIGINT' ? 1 : 0;
  return type.key === 'DECIMAL' ? 2 : 3;
}

/** The type by which a column of a set operation is read. */
export function widestType(types: readonly (DataType | undefined)[]): DataType | undefined {
  const found = types.reduce((widest, type) =>
    type && (!widest || widthOf(type) > widthOf(widest)) ? type : widest,
  );
  // A count or a sum widens the whole column, and a driver may then give every row's value as text.
  return types.some((type) => type?.computed) ? resultType(found) : found;
}

/** A type of the same kind, with room for what a recursion adds. There is none for a kind that has no size. */
function roomyType(type: DataType): DataType | undefined {
  if (isIntegerType(type)) return type.key === 'BIGINT' ? BIGINT : INTEGER;
  if (type.key === 'DECIMAL') {
    const { scale = USUAL_SCALE } = (type.options ?? {}) as { scale?: number };
    return interned(DataTypes.DECIMAL(DECIMAL_DIGITS, scale));
  }
  if (isNumericType(type)) return DOUBLE;
  return TEXTS.has(type.key) && type.key !== 'CITEXT' ? TEXT : undefined;
}

/**
 * A recursive table takes its columns' types from its first rows, and databases then refuse or cut a longer text or a
 * wider number. So a column that the step does not merely copy is cast in both queries.
 */
export function withRoomToGrow(first: NamedOutput, step: NamedOutput, user: string): [Output, Output] {
  const { name, type } = first;
  if (!type) return [first, step];
  if (step.type && isNumericType(type) && !isIntegerType(step.type) && widthOf(step.type) > widthOf(type))
    throw unlike(user, name, type, step.type);
  const copied = [first, step].every(({ expression }) => expression.kind === 'column');
  const to = copied && step.type && interned(step.type) === interned(type) ? undefined : roomyType(type);
  const cast = (output: Output): Output =>
    to ? { ...output, expression: { kind: 'cast', operand: output.expression, to } } : output;
  return [cast(first), cast(step)];
}
