import type { TableName } from '../../tree/statements';
import { tableLabel } from './names';
import type { DatabaseChange, ObjectChange, ObjectKind, SchemaObject } from './objects';

const ON_TABLES: readonly ObjectKind[] = ['trigger', 'rule', 'policy'];
const ROUTINES: readonly ObjectKind[] = ['function', 'procedure', 'aggregate'];

export function isObjectChange(change: DatabaseChange): change is ObjectChange {
  return 'object' in change;
}

/** Whether the name of such an object only has to be unique on its table. */
export function isOnTable(kind: ObjectKind): boolean {
  return ON_TABLES.includes(kind);
}

export function isRoutine(kind: ObjectKind): boolean {
  return ROUTINES.includes(kind);
}

export function objectName({ name, schema }: Pick<SchemaObject, 'name' | 'schema'>): TableName {
  return schema ? { name, schema } : { name };
}

/** A kind in a message: `materialized view`. */
export function kindLabel(kind: ObjectKind): string {
  return kind.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

/** An object in a message: `trigger stamp on books`. */
export function objectLabel(object: SchemaObject): string {
  const { kind, name, table, parameters } = object;
  const own = tableLabel(objectName(object));
  if (isOnTable(kind)) return `${kind} ${name} on ${tableLabel(table!)}`;
  if (isRoutine(kind)) return `${kind} ${own}(${(parameters ?? '').replace(/\s+/g, ' ').trim()})`;
  if (kind === 'inheritance') return `inheritance of ${own} from ${tableLabel(table!)}`;
  return `${kindLabel(kind)} ${kind === 'rowSecurity' || kind === 'partitioning' ? 'of ' : ''}${own}`;
}

/** What follows `PARTITION BY` among the words after a table's columns. */
export function partitionKeyOf({ extra }: { readonly extra?: string }): string | undefined {
  return /(?:^|\s)PARTITION BY (.*)$/is.exec(extra ?? '')?.[1];
}
