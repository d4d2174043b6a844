import type {
  AroundTables,
  DatabaseChange,
  ObjectChange,
  SchemaChange,
  SchemaObject,
} from '@rowan-orm/core/schema';
import { objectDefinition, unlessEmpty } from '../code/object-code';
import { SchemaCode, tableReference } from '../code/schema-code';
import type { Statement } from '../code/script-file';
import { Call } from '../code/source';
import type { Runtime } from '../project/runtime';
import { CallWriter } from './calls';
import type { Comparison } from './comparison';
import type { Difference } from './differences';

const HAVE_RIGHTS = ['view', 'materializedView', 'function', 'procedure', 'aggregate'];

export function objectChanges(
  { engine, actual, wanted, objects }: Comparison,
  changes: readonly SchemaChange[],
): Promise<AroundTables> {
  return engine.diffObjects(
    { tables: actual, objects: objects.actual },
    { tables: wanted, objects: objects.wanted },
    changes,
  );
}

function callFor(change: ObjectChange, code: SchemaCode): Call {
  const { kind, name, schema, table, parameters } = change.object;
  const call = (...args: unknown[]): Call => new Call(`queryInterface.${change.kind}`, kind, name, ...args);
  const definition = (object: SchemaObject): Record<string, unknown> => objectDefinition(object, code);
  if (change.kind === 'changeObject') return call(definition(change.from), definition(change.object));
  if (change.kind === 'createObject') return call(...unlessEmpty(definition(change.object)));
  const keepRights = (change.remade && HAVE_RIGHTS.includes(kind)) || undefined;
  return call(...unlessEmpty({ schema, table: table && tableReference(table), parameters, keepRights }));
}

/** The new enum types that objects name which come before the tables, and so before the columns would make them. */
function earlyEnums(
  { engine, actual, wanted }: Comparison,
  before: readonly ObjectChange[],
  code: SchemaCode,
): Record<'up' | 'down', Call>[] {
  const texts = JSON.stringify(
    before.filter(({ kind }) => kind !== 'dropObject').map(({ object }) => object),
  );
  const holders = (tables: Comparison['actual']) =>
    tables.flatMap(({ name: table, columns }) =>
      columns.flatMap((column) => {
        const type = engine.namedEnumOf(table, column);
        return type ? [[JSON.stringify([type.schema, type.name]), { table, column, type }] as const] : [];
      }),
    );
  const existing = new Map(holders(actual));
  return [...new Map(holders(wanted))].flatMap(([key, { table, column, type }]) => {
    if (existing.has(key) || !texts.includes(type.name)) return [];
    const attributes = { [column.name]: code.valueType(table, column).type };
    return {
      up: new Call('queryInterface.ensureEnums', tableReference(table), attributes),
      down: new Call('queryInterface.dropEnum', type.name, ...unlessEmpty({ schema: type.schema })),
    };
  });
}

/** Puts the calls for objects around those for tables. Each states its whole definition, as it is today. */
export function withObjectStatements(
  { up, down }: Record<'up' | 'down', Statement[]>,
  { before, after }: AroundTables,
  comparison: Comparison,
  { schema }: Runtime,
  notesOn: (change: DatabaseChange) => string[],
): Record<'up' | 'down', Statement[]> {
  const { engine, actual, objects } = comparison;
  const code = new SchemaCode(engine);
  const write = (changes: readonly DatabaseChange[]): Statement[] =>
    changes.flatMap((change) => {
      if (!schema.isObjectChange(change))
        return [...notesOn(change), ...new CallWriter(engine).callsFor(change)];
      // What the database cannot do is refused now, and not when the migration runs.
      engine.sqlOf(change);
      const loss = schema.dataLossOf(change);
      return [...(loss ? [`DATA LOSS: ${loss}.`] : []), ...notesOn(change), callFor(change, code)];
    });
  const makesSchema = (each: Statement): each is Call =>
    each instanceof Call && each.callee.endsWith('.createSchema');
  const known = new Set([...actual.map(({ name }) => name), ...objects.actual].map((each) => each.schema));
  const needed = [...before, ...after]
    .filter(schema.isObjectChange)
    .flatMap(({ object }) => (known.has(object.schema) ? [] : (object.schema ?? [])));
  const schemas = new Set([...up.filter(makesSchema).map(({ args }) => args[0]), ...needed]);
  const enums = earlyEnums(comparison, before.filter(schema.isObjectChange), code);
  return {
    up: [
      ...[...schemas].map((name) => new Call('queryInterface.createSchema', name)),
      ...enums.map(({ up: call }) => call),
      ...write(before),
      ...up.filter((each) => !makesSchema(each)),
      ...write(after),
    ],
    down: [
      ...write(schema.invertChanges(after)),
      ...down,
      ...write(schema.invertChanges(before)),
      ...enums.map(({ down: call }) => call),
    ],
  };
}

/** One for each object that differs, and none for one that would only step aside. */
export function objectDifferences({ before, after }: AroundTables, { schema }: Runtime): Difference[] {
  const created = new Set<string>();
  return [...before, ...after].filter(schema.isObjectChange).flatMap((change) => {
    const label = schema.objectLabel(change.object);
    const difference = (kind: Difference['change'], message: string): Difference[] => [
      { change: kind, table: schema.tableLabel(change.table), object: label, message },
    ];
    if (change.kind === 'changeObject')
      return created.has(label)
        ? []
        : difference(change.kind, `the models ${schema.summarizeChange(change)}`);
    if (change.remade) {
      const differs = change.kind === 'createObject' && change.remade.length > 0;
      return differs
        ? difference('changeObject', `the models change ${label}: ${change.remade.join(', ')}`)
        : [];
    }
    if (change.kind === 'dropObject')
      return difference(change.kind, `${label} is in the database, but not in the models`);
    created.add(label);
    return difference(change.kind, `${label} is in the models, but not in the database`);
  });
}
