import type { ModelDefinition } from '../definition';

/**
 * The columns on which an upsert matches: the first key whose attributes were all given, else the primary key.
 * `partial` says that the statement has the predicate of a partial index, which then comes first.
 */
export function matchingKey(
  definition: ModelDefinition,
  given: readonly string[],
  uniqueFirst: boolean,
  partial = false,
): readonly string[] {
  const fields = given.map((name) => definition.find(name)?.field);
  const primary = definition.primaryKey.map(({ field }) => field);
  const partialKeys = definition.indexes
    .filter((index) => partial && index.unique && index.where)
    .map((index) => definition.indexedColumns(index));
  const keys = [...partialKeys, ...definition.candidateKeys].filter(
    (key) => key.length > 0 && key.every((field) => fields.includes(field)),
  );
  const unique = keys.find((key) => key.join('\0') !== primary.join('\0'));
  return (
    (uniqueFirst ? unique : undefined) ??
    keys[0] ??
    (primary.length > 0 ? primary : (definition.candidateKeys[0] ?? []))
  );
}
