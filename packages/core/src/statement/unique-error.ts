import type { KeyNamesDeclaration } from '../definition/declarations';
import { definitionOf, type Instance, isModel } from '../definition';
import type { TableDefinition } from '../definition/types';
import type { ErrorDescription } from '../dialect/driver';
import { type DatabaseErrorParent, UniqueConstraintError, ValidationErrorItem } from '../errors';
import { SequelizeMethod } from '../language/builders';

/** Keeps the search for a key's values short, whatever they hold. */
const MOST_PIECES = 24;

/** The model and the instance that a statement was for. */
export interface KeyOwners {
  readonly model?: object;
  readonly instance?: object;
}

interface Key {
  readonly name: string | undefined;
  readonly columns: readonly string[];
  readonly msg: string | undefined;
}

function columnOfIndexField(field: unknown): string {
  const { name, attribute } = field as { name?: string; attribute?: string };
  return typeof field === 'string' ? field : String(name ?? attribute);
}

/** The name that the model's `keyNames` gives the unique key of these columns. */
function statedName({ options, columns }: TableDefinition, fields: readonly string[]): string | undefined {
  const columnOf = (name: string): string =>
    columns.find(({ fieldName }) => fieldName === name)?.field ?? name;
  const isKey = (names: string[]): boolean =>
    names.length === fields.length && names.every((name) => fields.includes(columnOf(name)));
  const named = (options.keyNames as KeyNamesDeclaration | undefined)?.unique ?? {};
  return Object.keys(named).find((name) => isKey([named[name]].flat()));
}

function keysOf(definition: TableDefinition): Key[] {
  const { uniqueKeys, indexes } = definition;
  const declared = Object.values(uniqueKeys).map(({ name, fields, msg }) => ({
    name: statedName(definition, fields) ?? name,
    columns: fields,
    msg,
  }));
  const indexed = indexes
    .filter((index) => index.unique)
    .map(({ name, fields = [], msg }) => ({ name, columns: fields.map(columnOfIndexField), msg }));
  return [...declared, ...indexed];
}

function violatedKey(keys: readonly Key[], { constraint, columns }: ErrorDescription): Key | undefined {
  const hasColumns = (key: Key): boolean =>
    key.columns.length === columns?.length && key.columns.every((column) => columns.includes(column));
  const candidates = keys.filter(
    (key) => (constraint !== undefined && key.name === constraint) || hasColumns(key),
  );
  if (candidates.length > 0 || columns) return candidates.find((key) => key.msg) ?? candidates[0];
  // A database may name a key after its one column, with a number if that name is taken.
  const namesakes = [constraint, constraint?.replace(/_\d+$/, '')];
  const single = keys.filter((key) => key.columns.length === 1);
  return namesakes.map((name) => single.find((key) => key.columns[0] === name)).find(Boolean);
}

/** The ways to join pieces into so many values, where a value of several pieces must be one that was sent. */
function groupings(
  pieces: string[],
  separator: string,
  count: number,
  sent: ReadonlySet<string>,
): string[][] {
  if (count === 0 || pieces.length < count) return count === pieces.length ? [[]] : [];
  return pieces.slice(count - 1).flatMap((_piece, last) => {
    const value = pieces.slice(0, last + 1).join(separator);
    if (last > 0 && !sent.has(value)) return [];
    return groupings(pieces.slice(last + 1), separator, count - 1, sent).map((rest) => [value, ...rest]);
  });
}

/** Some databases join a key's values with a separator that they may hold too. What was sent then tells them apart. */
function reportedValues(
  { values, joinedValues }: ErrorDescription,
  held: readonly unknown[],
  parameters: unknown,
): readonly unknown[] | undefined {
  if (!joinedValues) return values;
  const { text, separator } = joinedValues;
  const pieces = held.length === 1 ? [text] : text.split(separator);
  if (pieces.length === held.length) return pieces;
  if (held.every((value) => value !== undefined && !(value instanceof SequelizeMethod)))
    return held.map((value) => (typeof value === 'number' ? String(value) : value));
  const sent = new Set([...held, ...Object.values(parameters ?? {})].map(String));
  const ways = pieces.length <= MOST_PIECES ? groupings(pieces, separator, held.length, sent) : [];
  if (ways.length === 1) return ways[0];
  return values?.length === held.length ? values : held;
}

export function uniqueConstraintError(
  parent: DatabaseErrorParent,
  description: ErrorDescription,
  { model, instance }: KeyOwners,
): UniqueConstraintError {
  const definition = isModel(model) ? definitionOf(model) : undefined;
  const key = definition && violatedKey(keysOf(definition), description);
  const { constraint } = description;
  const columns = description.columns ?? key?.columns ?? (constraint === undefined ? [] : [constraint]);

  const attributeOf = (column: string): string | undefined => definition?.byField.get(column)?.name;
  const heldValue = (column: string): unknown =>
    (instance as Partial<Instance> | undefined)?.dataValues?.[attributeOf(column) ?? column];
  const values = reportedValues(description, columns.map(heldValue), parent.parameters);
  const errors = columns.map((column, index) => {
    const message = key?.msg ?? `${column} must be unique`;
    const value = values ? values[index] : heldValue(column);
    const item = new ValidationErrorItem(message, 'unique violation', column, value, instance, 'not_unique');
    // Applications send these items to their clients, whose answers must not change.
    return Object.defineProperty(item, 'attribute', { value: attributeOf(column) });
  });
  const fields = values
    ? Object.fromEntries(columns.map((column, index) => [column, values[index]]))
    : columns;
  return new UniqueConstraintError({ parent, message: key?.msg ?? 'Validation error', errors, fields });
}
