import type { Corrections } from '../../corrections/corrections';
import type { ModelDefinition } from '../../definition';
import type { Include } from '../../definition/includes';
import { contextOf } from '../../statement/call-context';
import { listOf } from '../../support/objects';
import type { Options } from '../../views/operation-options';
import { listAttributes } from './outputs';

/** A table's `attributes` with the keys that Sequelize 6 adds to them, unless `noAddedKeys` is on. */
export function withAddedKeys(
  corrections: Corrections,
  options: Options,
  table: { definition: ModelDefinition; path: string; includes: readonly Include[]; choosesPage: boolean },
  written: unknown,
): unknown {
  const { definition, path, includes, choosesPage } = table;
  const { raw, group } = options;
  const getsOwnKey = choosesPage || (raw && path.includes('.'));
  // The rows of a separate include are not given the keys for those below it.
  const mayLead = path === '' && includes.length > 0 && !contextOf(options).parents?.groups;
  // In a grouped query, a database may refuse the key.
  if (group || !(getsOwnKey || mayLead) || corrections.isOn('noAddedKeys')) return written;
  const listed = listAttributes(definition, written);
  if (getsOwnKey && listed.length === 0) return written;
  const keys = getsOwnKey
    ? definition.primaryKey.map(({ name }) => name)
    : includes.flatMap(({ separate, association }) => (separate ? association.sourceKeys : []));
  const added = [...new Set(keys)].filter((key) => !listed.some((entry) => listOf(entry).at(-1) === key));
  if (added.length === 0) return written;
  corrections.report(
    'noAddedKeys',
    `The rows of ${path || definition.name} are given ${added.join(', ')} unasked.`,
  );
  return getsOwnKey ? [...added, ...listed] : [...listed, ...added];
}
