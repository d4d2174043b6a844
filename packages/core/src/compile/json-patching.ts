import { type Fragment, text } from '../dialect/fragment';
import type { Expression } from '../tree/expressions';
import type { ContainerChange, JsonPatch, JsonStep, MemberChange } from '../tree/json-patch';

/** A member's new content. */
export interface JsonEntry {
  readonly step: JsonStep;
  readonly json: Fragment;
}

/**
 * The steps from which `jsonSet`, `jsonMerge` and `jsonRemove` are put together. Databases disagree about a path that
 * meets the wrong kind of value, so core uses the last three only on a container of the kind that their steps need.
 */
export interface JsonPatching {
  /** The JSON at a path, which may be empty. NULL if there is none. */
  part(document: Fragment, path: readonly JsonStep[]): Fragment;
  /** The condition that some JSON is an object, or an array. */
  isContainer(json: Fragment, kind: ContainerChange['container']): Fragment;
  /** `encoded` says that the value is JSON text already. */
  toJson(value: Fragment, encoded: boolean): Fragment;
  /** Adds or replaces members of an object. */
  set(object: Fragment, entries: readonly JsonEntry[]): Fragment;
  /** Replaces those of the members that exist. The JSON for one that does not may be NULL. */
  replace(container: Fragment, entries: readonly JsonEntry[]): Fragment;
  remove(container: Fragment, steps: readonly JsonStep[]): Fragment;
}

/** Each part is read from the document as it was, so the SQL does not double with every change. */
export function patchedDocument(
  patching: JsonPatching,
  { operand, change: whole }: JsonPatch,
  write: (node: Expression) => Fragment,
): Fragment {
  const document = write(operand);
  const patched = (change: ContainerChange, path: readonly JsonStep[]): Fragment => {
    const { container, creates, members, removed } = change;
    const part = patching.part(document, path);
    const fits = patching.isContainer(part, container);
    const adds = (member: MemberChange): boolean =>
      container === 'object' && ('value' in member || member.change.creates);
    const entryOf = (member: MemberChange): JsonEntry => ({
      step: member.step,
      json:
        'value' in member
          ? patching.toJson(write(member.value), member.encoded)
          : patching.toJson(patched(member.change, [...path, member.step]), true),
    });
    const added = members.filter(adds).map(entryOf);
    const replaced = members.filter((member) => !adds(member)).map(entryOf);

    let json = creates
      ? text`CASE WHEN ${fits} THEN ${part} ELSE ${patching.toJson("'{}'", true)} END`
      : part;
    if (added.length > 0) json = patching.set(json, added);
    if (replaced.length > 0) json = patching.replace(json, replaced);
    if (removed.length > 0) json = patching.remove(json, removed);
    return creates ? json : text`CASE WHEN ${fits} THEN ${json} ELSE ${part} END`;
  };
  return patched(whole, []);
}
