import type { DatabaseChange, ObjectChange, SchemaChange, SchemaObject, SchemaSession } from '../contract';
import { applyChanges } from '../apply/apply-changes';
import { dryRunOf } from '../apply/dry-run';
import { isObjectChange } from '../contract/object-names';
import type { Workspace } from '../workspace';
import { objectKey } from './compare-objects';
import { ObjectState } from './declared';
import { supportFor } from './describe-object';

export function objectStatements(work: Workspace, change: ObjectChange): string[] {
  const support = supportFor(work, change.object.kind);
  if (change.kind === 'changeObject') return support.change(change.from, change.object);
  return change.kind === 'createObject' ? support.create(change.object) : support.drop(change.object);
}

export async function readObjects({ objects, session }: Workspace): Promise<SchemaObject[]> {
  const read = (await objects?.read(session)) ?? [];
  const stated = (object: SchemaObject): unknown =>
    Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined && value !== null));
  return read.map(stated) as SchemaObject[];
}

/** An object that is gone has no rights to read, so those that an earlier try has read stay. */
async function noteRights(work: Workspace, object: SchemaObject, key: string): Promise<void> {
  const { rights, rightsStore } = work.engine.part(ObjectState);
  const statements = await supportFor(work, object.kind).readRights(work.session, object);
  if (statements.length === 0) return;
  rights.set(key, statements);
  await rightsStore.current?.save(key, statements);
}

/** Who may use an object differs from one database to the next, so it is read when the object is dropped. */
export async function applyObjectChange(work: Workspace, change: ObjectChange): Promise<void> {
  const { object } = change;
  const support = supportFor(work, object.kind);
  const { rights, rightsStore } = work.engine.part(ObjectState);
  const key = objectKey(work, object);
  const statements = objectStatements(work, change);
  dryRunOf(work.sequelize)?.steps.push({ kind: 'object', change });
  if (change.kind === 'dropObject') {
    if (change.remade) await noteRights(work, object, key);
    else rights.delete(key);
    return work.session.run(...statements);
  }
  if (change.kind === 'createObject')
    statements.push(...(rights.get(key) ?? rightsStore.current?.load(key) ?? []));
  const run = (session: SchemaSession): Promise<void> => support.run(session, object, statements);
  const atomic = work.engine.capabilities.transactionalDdl && statements.length > 1;
  await (atomic ? work.session.atomically(run) : run(work.session));
  rights.delete(key);
}

export async function applyDatabaseChanges(
  work: Workspace,
  changes: readonly DatabaseChange[],
): Promise<void> {
  const waiting: SchemaChange[] = [];
  for (const change of changes) {
    if (!isObjectChange(change)) {
      waiting.push(change);
      continue;
    }
    await applyChanges(work, waiting.splice(0));
    await applyObjectChange(work, change);
  }
  await applyChanges(work, waiting);
}
