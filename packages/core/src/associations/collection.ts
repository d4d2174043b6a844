import type { Instance, ModelClass } from '../definition';
import type { AssociationSettings } from '../definition/association';
import { capitalize } from '../definition/naming';
import { countRelated } from '../operation/related/count-related';
import type { Options } from '../views/operation-options';
import { findRelated, hasRelated } from '../operation/related/related-rows';
import { QueryableAssociation } from './queryable';

/** What the two to-many associations share. */
export abstract class CollectionAssociation extends QueryableAssociation {
  constructor(source: ModelClass, target: ModelClass, options: AssociationSettings) {
    super(source, target, options, true);
    const plural = capitalize(this.names.plural);
    const singular = capitalize(this.names.singular);
    this.accessors = {
      get: `get${plural}`,
      set: `set${plural}`,
      addMultiple: `add${plural}`,
      add: `add${singular}`,
      create: `create${singular}`,
      remove: `remove${singular}`,
      removeMultiple: `remove${plural}`,
      hasSingle: `has${singular}`,
      hasAll: `has${plural}`,
      count: `count${plural}`,
    };
  }

  /** The attributes by which an accessor is told which target is meant. */
  protected abstract get rowKeys(): readonly string[];

  get(owner: Instance | readonly Instance[], options?: Options): Promise<unknown> {
    return findRelated(this, owner, options);
  }

  count(owner: Instance, options?: Options): Promise<number> {
    return countRelated(this, owner, options);
  }

  has(owner: Instance, rows: unknown, options?: Options): Promise<boolean> {
    return hasRelated(this, owner, rows, this.rowKeys, options);
  }
}
