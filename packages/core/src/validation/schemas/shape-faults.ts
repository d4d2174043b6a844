import type { ModelClass, Values } from '../../definition';
import { ValidationErrorItem } from '../../errors';
import type { Field } from './fields';
import type { Shape } from './shape';

/** Each fault costs memory and goes into the answer, so a body of nothing but unknown keys does not get one for each. */
const MOST_UNKNOWN_KEYS = 100;

/** `rule` becomes the item's `validatorKey`. */
export function fault(
  message: string,
  name: string | null,
  value: unknown,
  rule: string,
): ValidationErrorItem {
  return new ValidationErrorItem(message, 'Validation error', name, value, null, rule);
}

export function typeFault(name: string, shape: Shape, value: unknown): ValidationErrorItem | undefined {
  return shape.accepts(value) ? undefined : fault(`${name} must be ${shape.expected}`, name, value, 'type');
}

function fieldFault(
  { info, shape, required, nullable }: Field,
  value: unknown,
): ValidationErrorItem | undefined {
  const { name, attribute } = info;
  if (value !== undefined && value !== null) return typeFault(name, shape, value);
  if (value === null ? nullable : !required) return undefined;
  const custom = (attribute.validate?.notNull as { msg?: string } | undefined)?.msg;
  const message = custom ?? (value === null ? `${name} cannot be null` : `${name} is required`);
  return new ValidationErrorItem(message, 'notNull Violation', name, value, null, 'is_null');
}

/** Unknown keys, missing values, and values of the wrong type or size. */
export function shapeFaults(
  model: ModelClass,
  fields: readonly Field[],
  given: Values,
): ValidationErrorItem[] {
  const known = new Set(fields.map(({ info }) => info.name));
  const unknown = Object.keys(given)
    .filter((name) => !known.has(name))
    .slice(0, MOST_UNKNOWN_KEYS)
    .map((name) => fault(`${name} is not accepted for a ${model.name}`, name, given[name], 'unknown_key'));
  const ownValue = (name: string): unknown => (Object.hasOwn(given, name) ? given[name] : undefined);
  return [...fields.flatMap((field) => fieldFault(field, ownValue(field.info.name)) ?? []), ...unknown];
}
