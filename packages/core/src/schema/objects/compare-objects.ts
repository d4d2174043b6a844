import { tableKey } from '../contract/names';
import type { IndexSchema, ObjectDetail, SchemaObject } from '../contract';
import { isOnTable, isRoutine, objectLabel, objectName } from '../contract/object-names';
import { Comparer } from '../diff/compare';
import type { Workspace } from '../workspace';
import { invalidObject } from './declared';

/** These name an object, or say only how it is made. */
const NOT_COMPARED: readonly ObjectDetail[] = ['kind', 'name', 'schema', 'dependsOn', 'withData', 'implicit'];

/** What tells an object from every other of a database. */
export function objectKey(work: Workspace, object: SchemaObject): string {
  const { kind, name, schema, table } = object;
  const fold = (text: string): string => work.introspector.foldName(text, 'table');
  const namedByTable = isOnTable(kind) || kind === 'inheritance';
  return JSON.stringify([
    kind,
    kind === 'extension' ? name : tableKey({ schema, name: fold(name) }),
    namedByTable && tableKey({ schema: table!.schema, name: fold(table!.name) }),
    isRoutine(kind) && work.objects!.signature(object),
  ]);
}

/** The wanted indexes, with the stored one in place of each that agrees with it. */
async function mergeIndexes(
  work: Workspace,
  actual: SchemaObject,
  wanted: SchemaObject,
): Promise<IndexSchema[]> {
  const comparer = new Comparer(work);
  const table = actual.indexes && wanted.indexes && (await work.session.readTable(objectName(actual)));
  const merged: IndexSchema[] = [];
  for (const index of wanted.indexes ?? []) {
    const stored = actual.indexes?.find(({ name }) => comparer.sameName(name, index.name, 'index'));
    const agrees = stored && table && !stored.invalid && (await comparer.sameIndex(stored, index, table));
    merged.push(agrees ? stored : index);
  }
  return merged;
}

/** The details in which a stored object is not what is wanted, and the object with just those changed. */
export async function compareObject(
  work: Workspace,
  actual: SchemaObject,
  wanted: SchemaObject,
): Promise<{ details: ObjectDetail[]; merged: SchemaObject }> {
  if (actual.hidden)
    throw invalidObject(
      `This account may not read the definition of the ${objectLabel(actual)}, so it cannot be compared. Grant the right to see it, or use another account.`,
    );
  const changed: [ObjectDetail, unknown][] = [];
  for (const detail of Object.keys({ ...actual, ...wanted }) as ObjectDetail[]) {
    if (NOT_COMPARED.includes(detail) || actual[detail] === wanted[detail]) continue;
    if (detail === 'indexes') {
      const indexes = await mergeIndexes(work, actual, wanted);
      const stored = actual.indexes ?? [];
      if (indexes.length !== stored.length || indexes.some((each) => !stored.includes(each)))
        changed.push([detail, indexes.length > 0 ? indexes : undefined]);
    } else if (detail === 'table') {
      const comparer = new Comparer(work);
      if (comparer.tableKey(actual.table!) !== comparer.tableKey(wanted.table!))
        changed.push([detail, wanted.table]);
    } else if (!(await work.objects!.sameDetail(work.session, detail, actual, wanted))) {
      changed.push([detail, wanted[detail]]);
    }
  }
  const details = changed.map(([detail]) => detail);
  // The names of a view's columns go with its query.
  if (details.includes('query') || details.includes('columns'))
    changed.push(['query', wanted.query], ['columns', wanted.columns]);
  return { details, merged: { ...actual, ...Object.fromEntries(changed) } };
}
