import type * as objects from './define-objects';
import type { QueryInterface } from './query-interface';
import type * as drop from './schema/apply/drop';
import type * as sync from './schema/apply/sync';
import type * as order from './schema/describe/model-tables';
import type * as declared from './schema/objects/declared';
import { OptionalPart } from './support/optional-part';

/** All that the public classes call of the schema engine. They reach it through this, and do not import it. */
export type SchemaPart = Pick<typeof objects, 'defineDomain' | 'defineSequence' | 'defineView'> &
  Pick<typeof drop, 'dropAll' | 'dropModel' | 'truncateAll'> &
  Pick<typeof sync, 'syncAll' | 'syncModel'> &
  Pick<typeof order, 'modelsInDependencyOrder'> &
  Pick<typeof declared, 'declareObject'> & { readonly QueryInterface: typeof QueryInterface };

export const schemaPart = new OptionalPart<SchemaPart>();
