// A row that is about to be adopted still refers to its former parent, and would go with it if that were destroyed.

import { type ModelClass, sameModel } from '../../definition';
import type { Association } from '../../definition/association';
import { tupleText } from '../../support/values';
import type { Options } from '../../views/operation-options';
import { rowsByKey } from '../bulk/rows-by-key';
import { keyOf } from '../keys/row-keys';
import type { Branch } from './branches';
import type { GraphRow } from './graph-rows';
import { type GraphSave, keysOfRows, matcherOf } from './stored-rows';

/** Whether destroying rows of a model now could cascade to a row that the graph has yet to move. */
export async function mayTakeMovingRows({ rows, options }: GraphSave, model: ModelClass): Promise<boolean> {
  const waiting = rows.filter(({ level, instance }) => (level as Branch).adopt && !instance);
  if (waiting.length === 0) return false;
  const reached = withDependents(model);
  for (const branch of new Set(waiting.map(({ level }) => level as Branch))) {
    if (!reached.some((each) => sameModel(each, branch.association.source))) continue;
    const own = waiting.filter(({ level }) => level === branch);
    if (await someMove(branch, own, options)) return true;
  }
  return false;
}

/** A model, and those whose rows refer to its rows at any remove. */
function withDependents(model: ModelClass): ModelClass[] {
  const ties = model.sequelize.modelManager.models
    .flatMap(({ associations }): Association[] => Object.values(associations))
    .map(({ associationType, source, target, through }) =>
      associationType === 'BelongsTo'
        ? { parent: target, child: source }
        : { parent: source, child: through?.model ?? target },
    );
  const reached = [model];
  for (const above of reached) {
    for (const { parent, child } of ties)
      if (sameModel(parent, above) && !reached.some((each) => sameModel(each, child))) reached.push(child);
  }
  return reached;
}

/** Whether any of some rows is stored under another parent than its owner in the graph. */
async function someMove(branch: Branch, rows: readonly GraphRow[], options: Options): Promise<boolean> {
  const { model, keyNames, visible, needed, association } = branch;
  const lookup = { ...visible, attributes: [], needed };
  const found = await rowsByKey(model, keyNames, keysOfRows(rows), lookup, options);
  const storedFor = await matcherOf(branch, found, rows, options);
  return rows.some((row) => {
    const stored = storedFor(row);
    const owner = row.owner!.stored?.dataValues ?? row.owner!.values;
    const ownerKey = association.sourceKeys.map((name) => owner[name] ?? null);
    return !!stored && tupleText(keyOf(stored, association.foreignKeys)) !== tupleText(ownerKey);
  });
}
