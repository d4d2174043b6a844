import type { DataType } from '../data-types';
import type { Attribute } from './types';

/** Types whose values are objects or arrays, which an application can edit in place. */
const STRUCTURED = new Set(['JSON', 'JSONB', 'ARRAY', 'RANGE', 'HSTORE', 'GEOMETRY', 'GEOGRAPHY', 'VECTOR']);

export function isJsonType(type: DataType | undefined): boolean {
  return type?.key === 'JSON' || type?.key === 'JSONB';
}

export function isStructuredType(type: DataType | undefined): boolean {
  return type !== undefined && STRUCTURED.has(type.key);
}

/** What the hot paths ask of an attribute, answered once. */
export class AttributeInfo {
  readonly name: string;
  readonly field: string;
  /** Absent for a column type given as text. */
  readonly type: DataType | undefined;
  readonly virtual: boolean;
  readonly structured: boolean;
  readonly sanitizes: boolean;
  readonly primaryKey: boolean;
  readonly autoIncrement: boolean;

  constructor(
    readonly attribute: Attribute,
    /** Timestamps and the version, which `set` leaves alone on a stored row. */
    readonly managed = false,
    /** Whether the database computes it, so that it is never written. */
    readonly generated = false,
  ) {
    this.name = attribute.fieldName;
    this.field = attribute.field;
    this.type = typeof attribute.type === 'string' ? undefined : attribute.type;
    this.virtual = this.type?.key === 'VIRTUAL';
    this.structured = isStructuredType(this.type);
    this.sanitizes = this.type?.sanitize !== undefined;
    this.primaryKey = !!attribute.primaryKey;
    this.autoIncrement = !!attribute.autoIncrement;
  }
}
