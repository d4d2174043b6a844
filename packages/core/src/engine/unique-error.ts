import { definitionOf, isModel } from '../definition';
import type { TableDefinition } from '../definition/types';
import type { ErrorDescription } from '../dialect/driver';
import { type DatabaseErrorParent, UniqueConstraintError, ValidationErrorItem } from '../errors';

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

function keysOf({ uniqueKeys, indexes }: TableDefinition): Key[] {
  const declared = Object.values(uniqueKeys).map(({ name, fields, msg }) => ({ name, columns: fields, msg }));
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

function reportedValues(
  { values, joinedValues }: ErrorDescription,
  count: number,
): readonly unknown[] | undefined {
  if (!joinedValues) return values;
  return count === 1 ? [joinedValues.text] : joinedValues.text.split(joinedValues.separator);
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
  const values = reportedValues(description, columns.length);

  const heldValue = (column: string): unknown => {
    const attribute = definition?.columns.find(({ field }) => field === column)?.fieldName ?? column;
    return (instance as { dataValues?: Record<string, unknown> } | undefined)?.dataValues?.[attribute];
  };
  const errors = columns.map((column, index) => {
    const message = key?.msg ?? `${column} must be unique`;
    const value = values ? values[index] : heldValue(column);
    return new ValidationErrorItem(message, 'unique violation', column, value, instance, 'not_unique');
  });
  const fields = values
    ? Object.fromEntries(columns.map((column, index) => [column, values[index]]))
    : columns;
  return new UniqueConstraintError({ parent, message: key?.msg ?? 'Validation error', errors, fields });
}
