// Which attributes each of a model's three schemas has.
import type { AttributeInfo, ModelDefinition } from '../../definition';
import { readShape } from './read-shapes';
import { ANYTHING, type LimitsOf, type Shape } from './shape';
import { writtenShape } from './written-shapes';

export type Purpose = 'create' | 'update' | 'read';

export interface Field {
  readonly info: AttributeInfo;
  readonly shape: Shape;
  /** The values that its column takes or gives. */
  readonly stored: Shape;
  readonly required: boolean;
  readonly nullable: boolean;
  /** Whether a setter stands between the given value and the stored one. The column's limits are then for the latter. */
  readonly hasSetter: boolean;
}

function isWritable(definition: ModelDefinition, info: AttributeInfo, purpose: Purpose): boolean {
  if (info.generated || info.managed || info.autoIncrement) return false;
  if (purpose === 'update' && info.primaryKey) return false;
  return !(info.virtual && definition.getters.has(info.name) && !definition.setters.has(info.name));
}

function allowsNull({ attribute, primaryKey, autoIncrement }: AttributeInfo): boolean {
  return attribute.allowNull !== false && !primaryKey && !autoIncrement;
}

function writtenField(
  definition: ModelDefinition,
  info: AttributeInfo,
  purpose: Purpose,
  limitsOf: LimitsOf | undefined,
): Field {
  const stored = writtenShape(info.type, limitsOf);
  const hasSetter = definition.setters.has(info.name);
  const nullable = allowsNull(info);
  return {
    info,
    // A virtual attribute's type is that of the application's value, and a column's is that of the stored one.
    shape: hasSetter && !info.virtual ? ANYTHING : stored,
    stored,
    required: purpose === 'create' && !nullable && info.attribute.defaultValue === undefined,
    nullable,
    hasSetter,
  };
}

function readField(definition: ModelDefinition, info: AttributeInfo): Field {
  const stored = readShape(info.type);
  const hasGetter = definition.getters.has(info.name);
  return {
    info,
    shape: hasGetter && !info.virtual ? ANYTHING : stored,
    stored,
    required: !info.virtual && !hasGetter,
    nullable: hasGetter || allowsNull(info),
    hasSetter: false,
  };
}

export function fieldsFor(definition: ModelDefinition, purpose: Purpose, limitsOf?: LimitsOf): Field[] {
  const all = [...definition.attributes.values()];
  if (purpose === 'read') return all.map((info) => readField(definition, info));
  return all
    .filter((info) => isWritable(definition, info, purpose))
    .map((info) => writtenField(definition, info, purpose, limitsOf));
}
