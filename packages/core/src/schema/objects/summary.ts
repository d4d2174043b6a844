import type { DatabaseChange, ObjectChange, SchemaChange } from '../contract';
import { isObjectChange, objectLabel } from '../contract/object-names';
import * as tables from '../diff/summary';
import { invertChanges as invertTableChanges } from '../diff/transform';
import { changedDetails } from './diff-objects';

const LOSSES: Readonly<Record<string, ((label: string) => string) | undefined>> = {
  partition: (label) => `every row of the ${label} is deleted`,
  virtualTable: (label) => `every row of the ${label} is deleted`,
  materializedView: (label) => `the rows that the ${label} holds are deleted`,
  sequence: (label) => `the position of the ${label} is lost`,
};

/** Says what data a change destroys, or may. Absent if it destroys none. */
export function dataLossOf(change: DatabaseChange): string | undefined {
  if (!isObjectChange(change)) return tables.dataLossOf(change);
  return change.kind === 'dropObject' ? LOSSES[change.object.kind]?.(objectLabel(change.object)) : undefined;
}

/** One line about a change, naming its object, or its table and its column, index or constraint. */
export function summarizeChange(change: DatabaseChange): string {
  if (!isObjectChange(change)) return tables.summarizeChange(change);
  const label = objectLabel(change.object);
  if (change.kind === 'changeObject')
    return `change ${label}: ${changedDetails(change.from, change.object).join(', ')}`;
  if (change.kind === 'dropObject') return `drop ${label}${change.remade ? ', to make it again' : ''}`;
  return `create ${label}${change.remade ? ' again' : ''}`;
}

export function inverseOfObjectChange(change: ObjectChange): ObjectChange {
  if (change.kind === 'changeObject') return { ...change, from: change.object, object: change.from };
  return { ...change, kind: change.kind === 'createObject' ? 'dropObject' : 'createObject' };
}

/** The changes that undo these. They bring back the schema, not the data that was dropped. */
export function invertChanges(changes: readonly SchemaChange[]): SchemaChange[];
export function invertChanges(changes: readonly ObjectChange[]): ObjectChange[];
export function invertChanges(changes: readonly DatabaseChange[]): DatabaseChange[];
export function invertChanges(changes: readonly DatabaseChange[]): DatabaseChange[] {
  const runs: (ObjectChange | SchemaChange[])[] = [];
  for (const change of changes) {
    const last = runs.at(-1);
    if (isObjectChange(change)) runs.push(change);
    else if (Array.isArray(last)) last.push(change);
    else runs.push([change]);
  }
  return runs
    .reverse()
    .flatMap((run): DatabaseChange[] =>
      Array.isArray(run) ? invertTableChanges(run) : [inverseOfObjectChange(run)],
    );
}
