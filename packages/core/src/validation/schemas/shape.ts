import type { DataType } from '../../data-types';
import type { ColumnLimits } from '../../dialect/types';

/** What the database's column for a type holds, where that is less than the type says. */
export type LimitsOf = (type: DataType) => ColumnLimits | undefined;

/** A JSON Schema, or a part of one. */
export type JsonSchema = Record<string, unknown>;

/** The values that one attribute takes or gives, other than null. */
export interface Shape {
  /** Ends the sentence "The attribute must be …". */
  readonly expected: string;
  readonly accepts: (value: unknown) => boolean;
  /** Brings an accepted value to the form that instances hold, where JSON has no such form. */
  readonly revive?: (value: never) => unknown;
  /** It may take more than `accepts` does, where JSON Schema has no words for a rule, but never less. */
  readonly json: JsonSchema;
}

export const ANYTHING: Shape = { expected: 'a value', accepts: () => true, json: {} };

export function revived({ revive }: Shape, value: unknown): unknown {
  return revive && value !== null ? revive(value as never) : value;
}

/**
 * The same schema with null allowed. Null joins the first branch's types, because a validator that coerces types, as
 * Fastify's does, would turn `0` into null for a branch of its own, or null into `''` for a branch without it.
 */
export function orNull(json: JsonSchema): JsonSchema {
  if (Array.isArray(json.anyOf)) {
    const [first, ...others] = json.anyOf as JsonSchema[];
    return { ...json, anyOf: [orNull(first), ...others] };
  }
  if (json.type === undefined) return json;
  const labels = json.enum as unknown[] | undefined;
  return { ...json, type: [json.type, 'null'], ...(labels && { enum: [...labels, null] }) };
}
