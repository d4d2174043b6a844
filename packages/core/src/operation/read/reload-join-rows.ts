import {
  definitionOf,
  type Instance,
  isInstance,
  type ModelClass,
  modelOf,
  sameModel,
  type Values,
} from '../../definition';
import { isSoftDeleted } from '../../instance/identity';
import { includesOf } from '../../definition/build-options';
import { handedOn } from '../../statement/hand-on';
import type { Options } from '../../views/operation-options';

/** The join rows that a many-to-many association hung on an instance, as they are stored now, by name. */
export async function currentJoinRows(
  instance: Instance,
  options: Options,
): Promise<Map<string, Instance | null>> {
  const { attributes } = definitionOf(modelOf(instance));
  const includes = includesOf(instance._options);
  const rows = new Map<string, Instance | null>();
  for (const [name, value] of Object.entries(instance.dataValues)) {
    if (attributes.has(name) || includes.some(({ as }) => as === name)) continue;
    // Unlike a selected column, a join row is a property too. It is null once its link is gone.
    if (!Object.hasOwn(instance, name)) continue;
    if (isInstance(value) && isJoinRow(value)) rows.set(name, await readAgain(value, options));
    else if (value === null && (instance as unknown as Values)[name] === null) rows.set(name, null);
  }
  return rows;
}

function isJoinRow(row: Instance): boolean {
  const model = modelOf(row);
  const models = model.sequelize.modelManager.models as unknown as ModelClass[];
  return models.some(({ associations }) =>
    Object.values(associations).some(({ through }) => through && sameModel(through.model, model)),
  );
}

async function readAgain(row: Instance, options: Options): Promise<Instance | null> {
  const model = modelOf(row);
  const { primaryKey, attributes, managed } = definitionOf(model);
  const keyed = primaryKey.length > 0 && primaryKey.every(({ name }) => row.dataValues[name] !== undefined);
  if (!keyed) return row;
  return await model.unscoped().findOne({
    ...handedOn(options),
    where: row.where(),
    attributes: row._options.attributes?.filter((name) => attributes.has(name)),
    paranoid: !(managed.deletedAt && isSoftDeleted(row)),
    // The join that first loaded it ran none.
    hooks: false,
    raw: false,
    rejectOnEmpty: false,
  });
}
