// A restore knows the rows of one delete by their time. So a delete takes a time that no deleted row beside its own
// rows has, though that may be a moment in the future.

import { definitionOf, type ModelClass, type Values } from '../../definition';
import { cascadesFrom, cascadesTo } from '../../definition/soft-cascades';
import { Op } from '../../language/operators';
import { engineOf } from '../../loaded-dialect/engine';
import type { Options } from '../../views/operation-options';
import { deletedAtOf, farModel, findPlain, lockOn, type RowSet, tiedTo } from './row-sets';

/** Some rows whose times of deletion are taken. */
interface Neighbours {
  readonly model: ModelClass;
  readonly where: unknown;
  readonly locked?: boolean;
}

/** A later time was not made by a delete. It may be the mark of a live row. */
const HORIZON = 24 * 60 * 60 * 1000;

/** The last time that an instance gave out, so that two of its deletes which overlap never share a millisecond. */
class DeletionClock {
  last = 0;
}

function keepsMilliseconds(model: ModelClass): boolean {
  const { type } = definitionOf(model).attributes.get(deletedAtOf(model))!;
  const digits = Number((type?.options as Values | undefined)?.length ?? 0);
  return engineOf(model.sequelize).capabilities.millisecondsByDefault || digits >= 3;
}

function neighboursOf(set: RowSet): Neighbours[] {
  // Where a time is coarse, the lock keeps a racing delete of a child from taking the same one unseen.
  const children = cascadesFrom(set.model).map(({ parent, child }) => ({
    model: farModel(set, parent, child),
    where: tiedTo(set, parent, child),
    locked: true,
  }));
  const parents = cascadesTo(set.model)
    .filter((cascade) => cascade !== set.cascade)
    .map(({ parent, child }) => ({ model: farModel(set, child, parent), where: tiedTo(set, child, parent) }));
  return [...children, ...parents];
}

/** The time for a delete of some sets, which each of their columns can hold. It avoids that of any `others` too. */
export async function deletionTime(
  sets: readonly RowSet[],
  options: Options,
  others: readonly Neighbours[] = [],
): Promise<Date> {
  const neighbours = [...sets.flatMap(neighboursOf), ...others];
  const tick = [...sets, ...neighbours].every(({ model }) => keepsMilliseconds(model)) ? 1 : 1000;
  const clock = engineOf(sets[0].model.sequelize).part(DeletionClock);
  const tickOf = (time: number): number => time - (time % tick);
  const now = Date.now();
  // A clock that was set back is followed.
  const isTaken = tick === 1 && clock.last >= now && clock.last < now + 1000;
  let time = isTaken ? clock.last + 1 : tickOf(now);
  clock.last = time;
  for (const { model, where, locked } of neighbours) {
    const name = deletedAtOf(model);
    const recent = { [name]: { [Op.between]: [new Date(time), new Date(time + HORIZON)] } };
    const find = {
      attributes: [name],
      where: [where, recent],
      order: [[name, 'DESC']],
      limit: 1,
      paranoid: false,
    };
    const lock = locked && tick > 1 ? lockOn(model) : undefined;
    const [latest] = await findPlain(model, { ...find, lock }, options);
    if (latest) time = tickOf(new Date(latest[name] as Date).getTime()) + tick;
  }
  return new Date(time);
}
