import { noteLinkingType } from '../data-types/key-types';
import { type Instance, isModel, type ModelClass } from '../definition';
import type { Association, AssociationSettings } from '../definition/association';
import { noteSoftCascade } from '../definition/soft-cascades';
import { stateOf } from '../definition/state';
import { refusal } from '../errors/refusal';
import { runHooksNow } from '../hooks/hooks';
import { namingCollision } from './foreign-keys';

type AssociationClass<Made> = new (
  source: ModelClass,
  target: ModelClass,
  options: AssociationSettings,
) => Made;

/** The method of the association behind each accessor that has another name. */
const METHODS: Readonly<Record<string, string>> = {
  addMultiple: 'add',
  removeMultiple: 'remove',
  hasSingle: 'has',
  hasAll: 'has',
};

const TAKE_ONLY_OPTIONS = ['get', 'count'];

function noteKeys({
  source,
  sourceKeys,
  target,
  targetKeys,
  through,
  foreignKeys,
  otherKeys,
}: Association): void {
  const note = (model: ModelClass, names: readonly string[]): void => {
    for (const name of names) noteLinkingType(model.rawAttributes[name]?.type);
  };
  note(source, sourceKeys);
  note(target, targetKeys);
  if (through) note(through.model, [...foreignKeys, ...otherKeys]);
}

/**
 * Makes an association, enters it on the source, and gives the source's instances its accessors. What an accessor
 * returns goes through `decorate`.
 */
export function associate<Made extends Association>(
  type: AssociationClass<Made>,
  source: ModelClass,
  target: unknown,
  written: AssociationSettings = {},
  decorate: (result: unknown) => unknown,
): Made {
  const method = type.name.charAt(0).toLowerCase() + type.name.slice(1);
  if (!isModel(target))
    throw refusal(
      'ROWAN_INVALID_ASSOCIATION',
      new Error(`${source.name}.${method} called with something that's not a subclass of Sequelize.Model`),
    );
  const { model: owner } = stateOf(source);
  stateOf(target);
  const options = { ...written, hooks: !!written.hooks, useHooks: !!written.hooks };
  if (options.hooks) runHooksNow(source, 'beforeAssociate', { source, target, type }, options);

  const association = new type(source, target, options);
  if (Object.hasOwn(source.rawAttributes, association.as)) throw namingCollision(source, association.as);
  noteSoftCascade(association, options);
  source.associations[association.as] = association;
  noteKeys(association);
  for (const [role, name] of Object.entries(association.accessors)) {
    // A method that the class defines itself is kept, as is the accessor of an earlier association of that name.
    if (Object.hasOwn(owner.prototype, name)) continue;
    const perform = METHODS[role] ?? role;
    Object.defineProperty(owner.prototype, name, {
      writable: true,
      configurable: true,
      value(this: Instance, first?: unknown, second?: unknown) {
        // `null` is a row to `set`, but in place of options it stands for none.
        const args = TAKE_ONLY_OPTIONS.includes(perform)
          ? [first ?? undefined]
          : [first, second ?? undefined];
        return decorate(
          (Reflect.get(association, perform) as (...args: unknown[]) => unknown).call(
            association,
            this,
            ...args,
          ),
        );
      },
    });
  }
  if (options.hooks) runHooksNow(source, 'afterAssociate', { source, target, type, association }, options);
  return association;
}
