import { type Attribute, definitionOf, type ModelClass, tableOf, type Values } from '../definition';
import { type Association, fieldOf, type KeyOption } from '../definition/association';
import { camelize } from '../definition/naming';
import { attributesChanged, mergeAttributes, stateOf } from '../definition/state';
import { refusal } from '../errors/refusal';
import { engineOf } from '../loaded-dialect/engine';
import { AssociationError } from '../errors';
import { listOf } from '../support/objects';

/** One attribute of a foreign key, with the options that the application gave it. */
export interface KeyPart {
  readonly name: string;
  readonly options: Values;
}

export interface Actions {
  readonly onDelete: string;
  readonly onUpdate: string;
}

/**
 * The attributes that a foreign key refers to. Unless they are named, that is the first of the primary key, as in
 * Sequelize, or all of it for a foreign key written as a list.
 */
export function referencedKeys(
  model: ModelClass,
  option: 'sourceKey' | 'targetKey',
  written: string | readonly string[] | undefined,
  foreignKey: KeyOption | undefined,
): string[] {
  const attributes = Object.values(model.rawAttributes);
  if (written === undefined) {
    const primary = attributes
      .filter((attribute) => attribute.primaryKey)
      .map((attribute) => attribute.fieldName);
    if (primary.length === 0)
      throw refusal(
        'ROWAN_NO_PRIMARY_KEY',
        new AssociationError(
          `${model.name} has no primary key to refer to. Name one of its attributes with ${option}.`,
        ),
      );
    return Array.isArray(foreignKey) ? primary : primary.slice(0, 1);
  }
  return listOf(written).map((name) => {
    const found =
      attributes.find(({ fieldName }) => fieldName === name) ??
      attributes.find(({ field }) => field === name);
    if (found) return found.fieldName;
    throw refusal(
      'ROWAN_INVALID_ASSOCIATION',
      new Error(
        `Unknown attribute "${name}" passed as ${option}, define this attribute on model "${model.name}" first`,
      ),
    );
  });
}

/** A foreign key as written, with `<prefix><Key>` as the name of each part that has none. */
export function keyParts(
  written: KeyOption | undefined,
  prefix: string,
  namedAfter: readonly string[],
): KeyPart[] {
  const given = listOf<string | Values>(written);
  if (given.length > 0 && given.length !== namedAfter.length) {
    throw refusal(
      'ROWAN_INVALID_ASSOCIATION',
      new AssociationError(
        `A foreign key of ${given.length} attribute(s) cannot refer to a key of ${namedAfter.length} (${namedAfter.join(', ')}). Give both as lists of the same length.`,
      ),
    );
  }
  return namedAfter.map((key, at) => {
    const part = given[at];
    const { name, fieldName, ...options }: Values = typeof part === 'string' ? { name: part } : (part ?? {});
    return { name: ((name ?? fieldName) as string | undefined) ?? camelize(`${prefix}_${key}`), options };
  });
}

/** Sequelize names a foreign key after the primary key, even one that refers to another attribute. */
export function namesakes(model: ModelClass, keys: readonly string[]): readonly string[] {
  const primary = Object.values(model.rawAttributes).find((attribute) => attribute.primaryKey);
  return keys.length === 1 && primary ? [primary.fieldName] : keys;
}

/** Gives the holder the attributes of a direct association's foreign key. What it has already is kept. */
export function addForeignKey(
  association: Association,
  holder: ModelClass,
  parts: readonly KeyPart[],
  referenced: ModelClass,
  keys: readonly string[],
  whenRequired: string,
): void {
  const { options } = association;
  const attributes = parts.map(({ options: own }, at): Values => ({
    ...typeOfKey(referenced, keys[at], options.keyType),
    allowNull: true,
    ...own,
  }));
  const nullable = parts.every(
    ({ name }, at) =>
      (Object.hasOwn(holder.rawAttributes, name) ? holder.rawAttributes[name] : attributes[at]).allowNull,
  );
  const defaults = defaultActions(holder, nullable ? 'SET NULL' : whenRequired, holder === referenced);
  const actions = {
    onDelete: options.onDelete ?? defaults.onDelete,
    onUpdate: options.onUpdate ?? defaults.onUpdate,
  };
  // Part of a composite key is often shared with the holder's own key, which must not be set to NULL.
  const single =
    association.constrained && parts.length === 1 ? referenceTo(referenced, keys[0], actions) : undefined;
  for (const { name } of parts) checkName(association, holder, name);
  mergeAttributes(
    holder,
    Object.fromEntries(
      parts.map(({ name }, at) => [name, { ...attributes[at], ...single, ...parts[at].options }]),
    ),
  );
  if (association.constrained && !single) addCompositeForeignKey(holder, parts, referenced, keys, actions);
}

/**
 * What a foreign key does unless told. Where a database takes only one path of actions to a table, an update
 * does not cascade, as in Sequelize, and nor does a delete that is sure to make a cycle or a second path.
 */
export function defaultActions(holder: ModelClass, onDelete: string, repeatsPath: boolean): Actions {
  if (engineOf(holder.sequelize!).capabilities.cascadePaths) return { onDelete, onUpdate: 'CASCADE' };
  return { onDelete: repeatsPath ? 'NO ACTION' : onDelete, onUpdate: 'NO ACTION' };
}

export function typeOfKey(model: ModelClass, key: string, keyType?: unknown): Values {
  return { type: keyType ?? model.rawAttributes[key].type };
}

export function referenceTo(
  model: ModelClass,
  key: string,
  actions: Actions,
): Pick<Attribute, 'references' | 'onDelete' | 'onUpdate'> {
  return { references: { model: model.getTableName(), key: fieldOf(model, key) }, ...actions };
}

export function addCompositeForeignKey(
  holder: ModelClass,
  parts: readonly KeyPart[],
  referenced: ModelClass,
  keys: readonly string[],
  actions: Actions,
): void {
  const columns = parts.map(({ name }) => fieldOf(holder, name));
  const table = tableOf(referenced);
  const known = definitionOf(holder).compositeForeignKeys.some(
    (key) => key.table.name === table.name && key.columns.join('\0') === columns.join('\0'),
  );
  if (known) return;
  stateOf(holder).compositeForeignKeys.push({
    columns,
    table,
    referencedColumns: keys.map((key) => fieldOf(referenced, key)),
    ...actions,
  });
  attributesChanged(holder);
}

function checkName({ source, as }: Association, holder: ModelClass, name: string): void {
  const taken =
    (holder.options === source.options && name === as) || Object.hasOwn(holder.associations, name);
  if (taken) throw namingCollision(holder, name);
}

export function namingCollision(model: ModelClass, name: string): Error {
  return refusal(
    'ROWAN_NAME_CONFLICT',
    new Error(
      `Naming collision between attribute '${name}' and association '${name}' on model ${model.name}. To remedy this, change either foreignKey or as in your association definition`,
    ),
  );
}
