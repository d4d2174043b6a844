import { type Instance, modelOf } from '../../definition';
import type { Include } from '../../definition/includes';
import { refusal } from '../../errors/refusal';
import { includesOf } from '../../definition/build-options';
import { listOf } from '../../support/objects';
import { JoinRows } from '../related/join-rows';
import type { Options } from '../../views/operation-options';
import { keyOf, valuesFor } from '../keys/row-keys';
import { markChanged } from '../../instance/changes';
import { showsPlainArguments } from './save-hooks';

/** Saves the new rows of one include. */
export type SaveRows = (include: Include, rows: Instance[], options: Options) => Promise<unknown>;

const saveEach: SaveRows = async (_include, rows, options) => {
  for (const row of rows) await row.save(options);
};

function rowsOf(owner: Instance, { as }: Include): readonly Instance[] {
  return listOf(owner.dataValues[as] as Instance | Instance[] | null | undefined);
}

function storedKeyOf(row: Instance, names: readonly string[]): readonly unknown[] {
  const key = keyOf(row, names);
  if (!key.includes(null)) return key;
  throw refusal(
    'ROWAN_ATTRIBUTE_NOT_LOADED',
    new Error(
      `Nested rows cannot be tied to a ${row.constructor.name} whose ${names.join(', ')} is unknown. Give it one, or create it without ignoreDuplicates or returning: false.`,
    ),
  );
}

export function hasNestedRows(instance: Instance): boolean {
  return includesOf(instance._options).some((include) => rowsOf(instance, include).length > 0);
}

/** An instance, and the rows that are nested in it at any depth. */
export function withNestedRows(instance: Instance): Set<Instance> {
  const rows = new Set([instance]);
  for (const owner of rows)
    for (const include of includesOf(owner._options)) for (const row of rowsOf(owner, include)) rows.add(row);
  return rows;
}

/** The owner's options that concern only its own table are not passed down. An include can give its own. */
function optionsFor(include: Include, owners: readonly Instance[], options: Options): Options {
  const {
    fields,
    defaultFields,
    skip,
    returning,
    ignoreDuplicates,
    updateOnDuplicate,
    conflictAttributes,
    conflictWhere,
    updateValues,
    updateWhere,
    ...shared
  } = options;
  const {
    association,
    model,
    as,
    include: nested,
    through,
    where,
    required,
    separate,
    attributes,
    ...own
  } = include;
  return { ...shared, ...own, include: undefined, parentRecord: owners.length === 1 ? owners[0] : undefined };
}

/** Saves the rows that new owners belong to, and points the owners at them. */
export async function saveParents(
  owners: readonly Instance[],
  options: Options,
  saveRows = saveEach,
): Promise<void> {
  for (const include of includesOf(owners[0]._options)) {
    const { associationType, foreignKeys, targetKeys } = include.association;
    if (associationType !== 'BelongsTo') continue;
    await saveRows(
      include,
      [...new Set(owners.flatMap((owner) => rowsOf(owner, include)))],
      optionsFor(include, owners, options),
    );
    for (const owner of owners) {
      for (const row of rowsOf(owner, include)) {
        if (!showsPlainArguments(modelOf(owner), false))
          for (const name of foreignKeys) markChanged(owner, name, true);
        Object.assign(owner.dataValues, valuesFor(foreignKeys, storedKeyOf(row, targetKeys)));
      }
    }
    if (options.fields) options.fields = [...new Set([...options.fields, ...foreignKeys])];
  }
}

/** Saves the rows that belong to owners that have just been stored. */
export async function saveChildren(
  owners: readonly Instance[],
  given: Options,
  saveRows = saveEach,
): Promise<void> {
  for (const include of includesOf(owners[0]._options)) {
    const { association } = include;
    const { through, scope, foreignKeys, sourceKeys, targetKeys } = association;
    const pairs = owners.flatMap((owner) => rowsOf(owner, include).map((row) => ({ owner, row })));
    if (association.associationType === 'BelongsTo' || pairs.length === 0) continue;
    const options = optionsFor(include, owners, given);
    for (const { owner, row } of pairs) {
      const tie = {
        ...scope,
        ...(through ? undefined : valuesFor(foreignKeys, storedKeyOf(owner, sourceKeys))),
      };
      for (const [name, value] of Object.entries(tie)) {
        // Sequelize 6 does not count a new row's key to its owner as a change.
        const unlisted =
          row.isNewRecord && foreignKeys.includes(name) && !showsPlainArguments(modelOf(row), false);
        if (!unlisted) (row._changes ??= new Map()).set(name, row.dataValues[name]);
        row.dataValues[name] = value;
      }
      if (options.fields) options.fields = [...new Set([...options.fields, ...Object.keys(tie)])];
    }
    await saveRows(include, [...new Set(pairs.map(({ row }) => row))], options);
    if (!through) continue;

    const { fields, ...forLinks } = options;
    const links = pairs.map(({ owner, row }) =>
      through.model.build(new JoinRows(association, through, owner, {}).newRow(keyOf(row, targetKeys), row)),
    );
    await saveRows({ ...include, model: through.model }, links, forLinks);
  }
}
