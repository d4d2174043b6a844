import { toTableName } from '../../definition';
import { fieldName } from '../../definition/index-names';
import type { TableReference } from '../../definition/types';
import { UnsupportedFeatureError } from '../../errors';
import { refusal } from '../../errors/refusal';
import { conditionSql, expressionSql } from '../../raw/sql-text';
import type { TableName } from '../../tree/statements';
import { applyChanges, unknownConstraint } from '../apply/apply-changes';
import { Comparer } from '../diff/compare';
import type {
  ConstraintDescription,
  ConstraintSchema,
  ForeignKeyDescription,
  SchemaChange,
} from '../contract';
import { foreignKeysOf } from '../contract/constraints';
import { describeExclusion } from '../describe/describe-constraints';
import { deferralOf, referentialAction } from '../describe/describe-column';
import { fitName, tableLabel } from '../contract/names';
import { answerAbout } from '../uncorrected/answers';
import { changeConstraint } from '../uncorrected/rebuild';
import { withLiveOptions } from '../live/constraints';
import { existingTable, namedTable, type Workspace } from '../workspace';
import { existingColumn } from '../apply/columns';
import type { AddConstraintOptions } from '../../typing/declared/query-interface';
import { reportContext } from './tables';

const SUFFIXES: Readonly<Record<string, string | undefined>> = {
  UNIQUE: 'uk',
  'PRIMARY KEY': 'pk',
  'FOREIGN KEY': 'fk',
  CHECK: 'ck',
  EXCLUSION: 'ex',
  DEFAULT: 'df',
};

function columnsOf({ fields, type }: AddConstraintOptions): string[] {
  if (!fields)
    throw refusal(
      'ROWAN_INVALID_SCHEMA_DEFINITION',
      new Error('Fields must be specified through options.fields'),
    );
  if (!type)
    throw refusal(
      'ROWAN_INVALID_SCHEMA_DEFINITION',
      new Error('Constraint type must be specified through options.type'),
    );
  if (!SUFFIXES[type.toUpperCase()])
    throw refusal('ROWAN_INVALID_SCHEMA_DEFINITION', new Error(`${type} is invalid.`));
  return fields.map((field) => {
    // A check's fields serve only to name it, so they may be expressions.
    const name =
      fieldName(Array.isArray(field) ? field[0] : field) ??
      (/^(CHECK|EXCLUSION)$/i.test(type) ? 'expression' : undefined);
    if (!name)
      throw refusal(
        'ROWAN_INVALID_SCHEMA_DEFINITION',
        new Error(`The following index field has no name: ${JSON.stringify(field)}`),
      );
    return name;
  });
}

/** Sequelize's name for it, such as `books_authorId_authors_fk`. */
function constraintName(work: Workspace, reference: TableReference, options: AddConstraintOptions): string {
  const label = (table: TableReference): string => tableLabel(toTableName(table));
  const type = options.type.toUpperCase();
  const target = type === 'FOREIGN KEY' && options.references ? [label(options.references.table)] : [];
  const name = options.name ?? [label(reference), ...columnsOf(options), ...target, SUFFIXES[type]].join('_');
  return fitName(name, work.engine.capabilities.maxIdentifierLength);
}

function describeConstraint(work: Workspace, options: AddConstraintOptions): ConstraintSchema {
  const columns = columnsOf(options);
  const deferrable = deferralOf(work, options.deferrable);
  const type = options.type.toUpperCase();
  if (type === 'EXCLUSION') return describeExclusion(work, { ...options, name: undefined });
  if (type === 'CHECK') {
    const expression = conditionSql(work.sequelize, options.where);
    if (!expression)
      throw refusal(
        'ROWAN_INVALID_SCHEMA_DEFINITION',
        new Error('A check needs a condition. Give it in options.where.'),
      );
    return { kind: 'check', expression };
  }
  if (type !== 'FOREIGN KEY')
    return { kind: type === 'UNIQUE' ? 'unique' : 'primaryKey', columns, deferrable };

  const { table, field, fields = field ? [field] : undefined } = options.references ?? {};
  if (!table || !fields)
    throw refusal(
      'ROWAN_INVALID_SCHEMA_DEFINITION',
      new Error('references object with table and field must be specified'),
    );
  return {
    kind: 'foreignKey',
    columns,
    referencedTable: namedTable(work, table),
    referencedColumns: fields,
    onDelete: referentialAction('onDelete', options.onDelete),
    onUpdate: referentialAction('onUpdate', options.onUpdate),
    deferrable,
  };
}

async function namedDefault(
  work: Workspace,
  table: TableName,
  name: string,
  options: AddConstraintOptions,
): Promise<SchemaChange> {
  const { capabilities, title } = work.engine;
  if (!capabilities.defaultConstraints)
    throw new UnsupportedFeatureError(
      'A default constraint',
      title,
      'Give changeColumn a defaultValue instead.',
    );
  if (options.defaultValue === undefined)
    throw refusal(
      'ROWAN_INVALID_SCHEMA_DEFINITION',
      new Error('Default value must be specified for DEFAULT CONSTRAINT'),
    );
  const [column] = columnsOf(options);
  const from = existingColumn(work, await existingTable(work, table), column);
  return {
    kind: 'changeColumn',
    table,
    from,
    to: { ...from, default: expressionSql(work.sequelize, options.defaultValue), defaultName: name },
  };
}

export async function addConstraint(
  work: Workspace,
  reference: TableReference,
  options: AddConstraintOptions,
): Promise<void> {
  const table = namedTable(work, reference, options);
  const constraint = describeConstraint(work, options);
  const name = constraintName(work, reference, options);
  if (options.type.toUpperCase() === 'DEFAULT')
    return applyChanges(work, [await namedDefault(work, table, name, options)]);
  if (constraint.kind === 'check' && !work.engine.capabilities.checkConstraints)
    throw new UnsupportedFeatureError(
      'A check constraint',
      work.engine.title,
      'Validate the attribute in its model instead.',
    );
  const change = { kind: 'addConstraint', table, constraint: { ...constraint, name } } as const;
  return changeConstraint(work, await withLiveOptions(work, change, options));
}

/** By its name, or, for one that has none or whose name the database chose, by what it is. */
export async function removeConstraint(
  work: Workspace,
  table: TableName,
  which: string | AddConstraintOptions,
): Promise<void> {
  if (typeof which !== 'string')
    return applyChanges(work, [
      { kind: 'dropConstraint', table, constraint: describeConstraint(work, which) },
    ]);

  const stored = await existingTable(work, table);
  const comparer = new Comparer(work);
  const fitted = fitName(which, work.engine.capabilities.maxIdentifierLength);
  const isMeant = (name: string | undefined): boolean => comparer.sameName(name, fitted, 'index');
  const constraint = stored.constraints.find(({ name }) => isMeant(name));
  if (constraint) return changeConstraint(work, { kind: 'dropConstraint', table, constraint });
  const from = stored.columns.find(({ defaultName }) => isMeant(defaultName));
  if (from)
    return applyChanges(work, [
      { kind: 'changeColumn', table, from, to: { ...from, default: undefined, defaultName: undefined } },
    ]);
  // Where a unique constraint and a unique index are one thing, it may have been read as the index.
  const index = stored.indexes.find(({ name, unique }) => unique && isMeant(name));
  if (index) return applyChanges(work, [{ kind: 'dropIndex', table, index }]);
  throw unknownConstraint(which, stored);
}

/** Finds the constraint as `removeConstraint` does. `null` takes its name away. */
export async function renameConstraint(
  work: Workspace,
  table: TableName,
  which: string | AddConstraintOptions,
  name: string | null,
): Promise<void> {
  const { capabilities, title } = work.engine;
  if (name !== null && (typeof name !== 'string' || name === ''))
    throw refusal(
      'ROWAN_INVALID_ARGUMENT',
      new TypeError('renameConstraint takes the table, the constraint and its new name.'),
    );
  const fit = (given: string): string => fitName(given, capabilities.maxIdentifierLength);
  const stored = await existingTable(work, table);
  const comparer = new Comparer(work);
  const constraint =
    typeof which === 'string'
      ? stored.constraints.find((each) => comparer.sameName(each.name, fit(which), 'index'))
      : describeConstraint(work, which);
  if (!constraint) throw unknownConstraint(which as string, stored);
  if (constraint.kind === 'primaryKey' && !capabilities.namedPrimaryKeys)
    throw new UnsupportedFeatureError('A name for a primary key', title);
  await applyChanges(work, [
    { kind: 'renameConstraint', table, constraint, to: name === null ? undefined : fit(name) },
  ]);
}

export async function showConstraint(
  work: Workspace,
  name: TableName,
  only?: string,
): Promise<ConstraintDescription[]> {
  const table = await work.session.readTable(name);
  if (!table) return [];
  const { constraints, ignoresConstraintName } = work.uncorrected?.answers ?? {};
  const all = work.reports.constraints(table, await reportContext(work));
  const named = (list: ConstraintDescription[]): ConstraintDescription[] =>
    list.filter(({ constraintName }) => !only || constraintName === only);
  return answerAbout(work, table, named(all), async (session) => {
    const listed = (await constraints?.(session, table, all)) ?? all;
    return ignoresConstraintName ? listed : named(listed);
  });
}

export async function foreignKeyReferences(
  work: Workspace,
  name: TableName,
): Promise<ForeignKeyDescription[]> {
  const table = await work.session.readTable(name);
  if (!table) return [];
  const context = await reportContext(work);
  const exact = foreignKeysOf(table).flatMap((key) => work.reports.foreignKey(key, table, context));
  return answerAbout(work, table, exact, work.uncorrected?.answers?.foreignKeys);
}

export async function foreignKeyNames(
  work: Workspace,
  references: readonly TableReference[],
): Promise<Record<string, string[]>> {
  const entries: [string, string[]][] = [];
  for (const reference of references) {
    const table = await work.session.readTable(namedTable(work, reference));
    const names = table ? foreignKeysOf(table).flatMap(({ name }) => name ?? []) : [];
    const answer =
      table && (await answerAbout(work, table, names.sort(), work.uncorrected?.answers?.foreignKeyNames));
    entries.push([tableLabel(toTableName(reference)), answer ?? []]);
  }
  return Object.fromEntries(entries);
}
