import type { ModelDefinition } from '../definition';
import type { Options } from '../views/operation-options';

/** @deprecated Sequelize 4's `updateOnDuplicate: true`, also spelled `updatesOnDuplicate`: every attribute but the key. */
export function formerUpdateOnDuplicate({ stored }: ModelDefinition, options: Options): unknown {
  const written = options.updateOnDuplicate ?? options.updatesOnDuplicate;
  if (written !== true) return written;
  return stored
    .filter(({ name, primaryKey }) => !primaryKey && options.fields?.includes(name))
    .map(({ name }) => name);
}
