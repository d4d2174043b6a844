import type { ModelDefinition } from '../../definition';
import { isPlainObject } from '../../support/objects';

/** A copy of a condition that names columns in place of attributes, unless a column has an attribute's name. */
export function byColumnNames(definition: ModelDefinition, where: unknown): unknown {
  if (Array.isArray(where)) return where.map((each) => byColumnNames(definition, each));
  if (!isPlainObject(where)) return where;
  const { attributes } = definition;
  const given = where as Record<string | symbol, unknown>;
  const entries = Reflect.ownKeys(given).map((key) => {
    if (typeof key === 'symbol') return [key, byColumnNames(definition, given[key])] as const;
    const field = attributes.get(key)?.field;
    const isFree = field && !attributes.has(field) && !Object.hasOwn(given, field);
    return [isFree ? field : key, given[key]] as const;
  });
  return Object.fromEntries(entries);
}
