import { definitionOf, type ModelClass } from '../../definition';
import { declarationsOf } from '../../definition/declarations';

/** What a model says about its table that needs no database to be shown. */
export interface Declared {
  /** The names of the attributes that the database computes. */
  readonly generated: readonly string[];
  readonly checks: readonly { readonly name?: string }[];
  readonly exclusions: readonly { readonly name?: string }[];
}

/** Without any options of the same names that are the application's own. */
export function declaredBy(model: object): Declared {
  const { sequelize, options } = model as ModelClass;
  const { checks = [], exclusions = [] } = declarationsOf(sequelize, options);
  return { generated: definitionOf(model as ModelClass).generated, checks, exclusions };
}
