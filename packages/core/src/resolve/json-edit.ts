import { DataTypes } from '../data-types';
import { refusal } from '../errors/refusal';
import type { JsonParts } from '../instance/json-parts';
import { SequelizeMethod } from '../language/builders';
import { checkNesting } from '../support/limits';
import type { JsonEdit, JsonMember } from '../tree/expressions';
import type { TargetColumn } from '../tree/statements';
import { resolveBuilder } from './expressions';
import type { Environment } from './environment';

const TEXT = DataTypes.TEXT();

/** Each step repeats the SQL of those before it, and a step of digits does so twice. */
const MOST_STEPS = 32;
const MOST_POSITIONS = 6;

/** A column's stored document with some of its parts replaced. */
export function jsonEdit(
  env: Environment,
  { name, type }: TargetColumn,
  { parts, table }: JsonParts,
): JsonEdit {
  for (const { path } of parts) {
    if (path.length <= MOST_STEPS && path.filter((step) => /^\d+$/.test(step)).length <= MOST_POSITIONS)
      continue;
    throw refusal(
      'ROWAN_INVALID_JSON_PATH',
      new RangeError(
        `A path into "${name}" can have ${MOST_STEPS} steps, ${MOST_POSITIONS} of them numbers. Set a larger part instead.`,
      ),
    );
  }
  return {
    kind: 'jsonEdit',
    operand: { kind: 'column', table, name, type },
    members: membersOf(env, parts, 0),
  };
}

function membersOf(env: Environment, parts: JsonParts['parts'], depth: number): JsonMember[] {
  return [...new Set(parts.map(({ path }) => path[depth]))].map((key) => {
    const below = parts.filter(({ path }) => path[depth] === key);
    const [{ path, value }] = below;
    if (path.length > depth + 1) return { key, members: membersOf(env, below, depth + 1) };
    if (value instanceof SequelizeMethod) return { key, value: resolveBuilder(env, value), encoded: false };
    checkNesting(value);
    return { key, value: env.bindings.slot(JSON.stringify(value) ?? 'null', TEXT), encoded: true };
  });
}
