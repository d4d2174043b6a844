// The application can set an attribute while a save is on its way to the database. That save has not stored it.

import { definitionOf, type Instance, modelOf, type Values } from '../../definition';
import { JsonParts } from '../../instance/json-parts';
import { isAbsent } from '../../support/values';

/** The values of the attributes being saved that are no longer those which were sent, if there are any. */
export function setSinceSent(instance: Instance, sent: Values, names: readonly string[]): Values | undefined {
  let later: Values | undefined;
  for (const name of names) {
    const held = instance.dataValues[name];
    const value = sent[name];
    if (Object.is(held, value) || value instanceof JsonParts || (value === undefined && isAbsent(held)))
      continue;
    const info = definitionOf(modelOf(instance)).attributes.get(name);
    if (info && !info.virtual && !info.generated && instance._changes?.has(name)) (later ??= {})[name] = held;
  }
  return later;
}

/** Puts those values back over what the row answered, and gives the other attributes, which are saved. */
export function keepUnsaved(
  instance: Instance,
  later: Values | undefined,
  names: readonly string[],
): readonly string[] {
  if (!later) return names;
  Object.assign(instance.dataValues, later);
  return names.filter((name) => !Object.hasOwn(later, name));
}
