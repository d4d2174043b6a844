import type * as objects from './define-objects';
import type * as channels from './notifications/channels';
import type { QueryInterface } from './query-interface';
import type * as drop from './schema/apply/drop';
import type * as lock from './schema/apply/lock';
import type * as sync from './schema/apply/sync';
import type * as order from './schema/describe/model-tables';
import type * as declared from './schema/objects/declared';
import { OptionalPart } from './support/optional-part';
import type * as testing from './testing/test-transaction';

/**
 * What serving a request seldom needs: the schema engine, and the features that keep a session. The public classes
 * reach it through this, and do not import it.
 */
export type Extras = Pick<typeof objects, 'defineDomain' | 'defineSequence' | 'defineView'> &
  Pick<typeof drop, 'dropAll' | 'dropModel' | 'truncateAll'> &
  Pick<typeof channels, 'listen' | 'notify'> &
  Pick<typeof lock, 'withNamedLock'> &
  Pick<typeof testing, 'TestTransaction'> &
  Pick<typeof sync, 'syncAll' | 'syncModel'> &
  Pick<typeof order, 'modelsInDependencyOrder'> &
  Pick<typeof declared, 'declareObject'> & { readonly QueryInterface: typeof QueryInterface };

export const extras = new OptionalPart<Extras>();
