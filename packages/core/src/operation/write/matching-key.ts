import type { ModelDefinition } from '../../definition';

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

/** The partial unique index to match on, with its predicate, when the attributes given cover no other unique key. */
export function partialKey(
  definition: ModelDefinition,
  given: readonly string[],
): { target: readonly string[]; where: unknown } | undefined {
  const fields = given.map((name) => definition.find(name)?.field);
  const isCovered = (key: readonly string[]): boolean =>
    key.length > 0 && key.every((field) => fields.includes(field));
  if (definition.candidateKeys.slice(definition.primaryKey.length > 0 ? 1 : 0).some(isCovered))
    return undefined;
  return definition.indexes
    .filter((index) => index.unique && index.where)
    .map((index) => ({ target: definition.indexedColumns(index), where: index.where }))
    .find(({ target }) => isCovered(target));
}
