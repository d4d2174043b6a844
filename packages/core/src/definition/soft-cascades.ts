// Which rows a soft delete takes along: the associations that have `softCascade`, seen from both of their ends.

import { AssociationError } from '../errors';
import { refusal } from '../errors/refusal';
import { equalDeep } from '../support/values';
import type { Association, AssociationSettings } from './association';
import type { ModelClass } from './model-class';
import { type ModelState, sameModel, stateOf } from './state';
import type { Values } from './types';

export interface CascadeEnd {
  readonly model: ModelClass;
  /** The attributes that the two ends have in common. */
  readonly keys: readonly string[];
  /** The association's scope, if it is about this end. */
  readonly scope?: Values;
}

export interface Cascade {
  readonly parent: CascadeEnd;
  readonly child: CascadeEnd;
  /** Whether the children's own hooks run. */
  readonly hooks: boolean;
}

const cascades = new WeakMap<ModelState, readonly Cascade[]>();

/** The cascades that a model is at either end of. */
export function cascadesOf(model: ModelClass): readonly Cascade[] | undefined {
  return cascades.get(stateOf(model));
}

export function cascadesFrom(model: ModelClass): Cascade[] {
  return cascadesOf(model)?.filter(({ parent }) => sameModel(parent.model, model)) ?? [];
}

export function cascadesTo(model: ModelClass): Cascade[] {
  return cascadesOf(model)?.filter(({ child }) => sameModel(child.model, model)) ?? [];
}

/** As with `onDelete`, the rows that go are those which hold the foreign key, whichever side declares it. */
function endsOf(association: Association): Pick<Cascade, 'parent' | 'child'> {
  const { source, target, sourceKeys, targetKeys, foreignKeys, scope, through } = association;
  if (association.associationType === 'BelongsTo')
    return {
      parent: { model: target, keys: targetKeys, scope },
      child: { model: source, keys: foreignKeys },
    };
  const child = {
    model: through?.model ?? target,
    keys: foreignKeys,
    scope: through ? through.scope : scope,
  };
  return { parent: { model: source, keys: sourceKeys }, child };
}

function isSameEnd(left: CascadeEnd, right: CascadeEnd): boolean {
  return sameModel(left.model, right.model) && equalDeep([left.keys, left.scope], [right.keys, right.scope]);
}

/** Enters an association's cascade, if it asks for one. Both sides of a pair may ask for the same. */
export function noteSoftCascade(association: Association, { softCascade, hooks }: AssociationSettings): void {
  if (!softCascade) return;
  const { parent, child } = endsOf(association);
  const lasting = [parent, child].find(({ model }) => !stateOf(model).managed.deletedAt);
  if (lasting)
    throw refusal(
      'ROWAN_INVALID_ASSOCIATION',
      new AssociationError(
        `${association.source.name}.${association.as} has softCascade, but ${lasting.model.name} is not paranoid. Define it with paranoid: true, or remove the option.`,
      ),
    );
  const twin = cascadesFrom(parent.model).find(
    (each) => isSameEnd(each.parent, parent) && isSameEnd(each.child, child),
  );
  const cascade = { parent, child, hooks: !!hooks || !!twin?.hooks };
  for (const state of new Set([stateOf(parent.model), stateOf(child.model)]))
    cascades.set(state, [...(cascades.get(state) ?? []).filter((each) => each !== twin), cascade]);
}
