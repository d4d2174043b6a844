import { isPlainObject } from '../../support/objects';
import type { SchemaObject } from '../contract';
import { objectLabel } from '../contract/object-names';
import { applyObjectChange } from '../objects/apply-objects';
import { declaration, invalidObject } from '../objects/declared';
import { describeObject, supportFor } from '../objects/describe-object';
import { placeOfChange } from '../objects/diff-objects';
import type { Workspace } from '../workspace';

function described(
  work: Workspace,
  kind: string,
  name: string,
  definition: unknown,
  whole = true,
): SchemaObject {
  return describeObject(work, declaration(kind, name, definition, whole));
}

export function createObject(
  work: Workspace,
  kind: string,
  name: string,
  definition: unknown,
): Promise<void> {
  const object = described(work, kind, name, definition);
  return applyObjectChange(work, { kind: 'createObject', table: placeOfChange(object), object });
}

export function dropObject(work: Workspace, kind: string, name: string, which: unknown = {}): Promise<void> {
  const { keepRights, ...definition } = isPlainObject(which) ? which : { keepRights: false };
  const object = described(work, kind, name, isPlainObject(which) ? definition : which, false);
  const remade = keepRights ? [] : undefined;
  return applyObjectChange(work, { kind: 'dropObject', table: placeOfChange(object), object, remade });
}

export function changeObject(
  work: Workspace,
  kind: string,
  name: string,
  before: unknown,
  after: unknown,
): Promise<void> {
  const [from, object] = [before, after].map((definition) => described(work, kind, name, definition));
  if (!supportFor(work, object.kind).changesInPlace(from, object))
    throw invalidObject(
      `${work.engine.title} cannot make this change to the ${objectLabel(object)} in place. Call dropObject and createObject.`,
    );
  return applyObjectChange(work, { kind: 'changeObject', table: placeOfChange(object), from, object });
}
