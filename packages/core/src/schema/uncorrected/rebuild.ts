import { isDeepStrictEqual } from '../../support/node';
import { UniqueConstraintError } from '../../errors';
import type { TableName } from '../../tree/statements';
import { applyChanges } from '../apply/apply-changes';
import { dryRunOf } from '../apply/dry-run';
import type {
  AddConstraint,
  ColumnEdit,
  ColumnSchema,
  ConstraintSchema,
  DropConstraint,
  SchemaChange,
  TableSchema,
  UncorrectedRebuild,
} from '../contract';
import { primaryKeyOf } from '../contract/constraints';
import { tableLabel } from '../contract/names';
import { decideCorrection, isCorrected } from '../contract/uncorrected';
import { constraintUses, indexUses, tableAfter } from '../diff/transform';
import { existingTable, type Workspace } from '../workspace';

// Where Sequelize 6 changes a table by making it anew, it loses much of the table's schema on the way.

function uncorrectedRebuild({ session, uncorrected }: Workspace): UncorrectedRebuild | undefined {
  return isCorrected(session, 'losslessRebuild') ? undefined : uncorrected?.rebuild;
}

function constraintFact(constraint: ConstraintSchema): string {
  if (!('columns' in constraint)) return `the check ${constraint.name ?? 'without a name'}`;
  const named = `${constraint.name ? `${constraint.name} ` : ''}on ${constraint.columns.join(', ')}`;
  if (constraint.kind !== 'foreignKey')
    return `the ${constraint.kind === 'unique' ? 'unique' : 'primary'} key ${named}`;
  return `the foreign key ${named}`;
}

/** A key's actions are facts of their own. A unique key on just the primary key's columns is none: it changes nothing. */
function constraintFacts(constraint: ConstraintSchema, table: TableSchema): string[] {
  if (constraint.kind === 'unique' && isDeepStrictEqual(constraint.columns, primaryKeyOf(table)?.columns))
    return [];
  const fact = constraintFact(constraint);
  if (constraint.kind !== 'foreignKey') return [fact];
  const actions = Object.entries({ DELETE: constraint.onDelete, UPDATE: constraint.onUpdate })
    .filter(([, action]) => action && action !== 'NO ACTION')
    .map(([event, action]) => `ON ${event} ${action} of ${fact}`);
  return [fact, ...actions];
}

/** What can be said of a table: each fact's words, by a key that tells it from a like one. */
function factsOf({ introspector }: Workspace, table: TableSchema): Map<string, string> {
  const ofColumn = ({ name, ...column }: ColumnSchema): [string, unknown][] => [
    [`the type of ${name}`, introspector.canonicalType(column.type)],
    [`NOT NULL on ${name}`, !column.nullable],
    [
      `the default of ${name}`,
      column.default && [introspector.constant(column.default)?.text ?? [column.default]],
    ],
    [`auto-increment on ${name}`, column.autoIncrement],
    [`the collation of ${name}`, column.collation],
  ];
  const facts: [string, unknown][] = [
    ...table.columns.flatMap(ofColumn),
    ['the order of the columns', table.columns.map(({ name }) => name)],
    ...table.constraints
      .flatMap((each) => constraintFacts(each, table))
      .map((fact): [string, unknown] => [fact, true]),
    ...table.indexes.map(({ name }): [string, unknown] => [`the index ${name}`, true]),
    [`the option ${table.options.extra}`, table.options.extra],
  ];
  return new Map(facts.filter(([, value]) => value).map((fact) => [JSON.stringify(fact), fact[0]]));
}

function reportLosses(
  work: Workspace,
  table: TableName,
  lost: readonly string[],
  gained: readonly string[],
): void {
  const parts = Object.entries({ loses: lost, gains: gained.filter((fact) => !lost.includes(fact)) })
    .filter(([, facts]) => facts.length > 0)
    .map(([verb, facts]) => `${verb} ${facts.join('; ')}`);
  if (parts.length > 0)
    decideCorrection(work.session, 'losslessRebuild', `${tableLabel(table)} ${parts.join('. It ')}.`);
}

function afterChanges(work: Workspace, stored: TableSchema, changes: readonly SchemaChange[]): TableSchema {
  const quote = (name: string): string => work.engine.compiler.quoteIdentifier(name);
  const table = changes.reduce(
    (each, change) => tableAfter(each, { ...change, table: each.name }, quote)!,
    stored,
  );
  const gone = changes.flatMap((change) => (change.kind === 'dropColumn' ? change.column.name : []));
  return {
    ...table,
    constraints: table.constraints.filter((each) => !gone.some((name) => constraintUses(each, name))),
    indexes: table.indexes.filter((each) => !gone.some((name) => indexUses(each, name))),
  };
}

/**
 * Makes an edit by Sequelize's rebuild, and says whether it did. `planned` gives the changes that do just what
 * the edit says. They are wanted only for a report.
 */
export async function rebuildUncorrected(
  work: Workspace,
  stored: TableSchema,
  edit: ColumnEdit,
  planned: () => readonly SchemaChange[] | Promise<readonly SchemaChange[]>,
): Promise<boolean> {
  const { session } = work;
  const rebuild = uncorrectedRebuild(work);
  const after = rebuild?.tableAfter(stored, edit);
  if (!rebuild || !after) return false;
  const watched = session.corrections?.isWatched('losslessRebuild');
  const triggers = watched ? await rebuild.triggersOf(session, stored.name) : [];
  try {
    await rebuild.replace(session, after, edit);
  } catch (error) {
    // The rows of a composite key seldom fit the keys that it is broken into. Sequelize fails there.
    if (error instanceof UniqueConstraintError) return false;
    throw error;
  }
  dryRunOf(work.sequelize)?.pretendReplaced(after);
  if (!watched) return true;

  // An edit that is refused as it stands has no table to compare with.
  const changes = await Promise.resolve()
    .then(planned)
    .catch(() => []);
  const [meant, made] = [afterChanges(work, stored, changes), after].map((table) => factsOf(work, table));
  const only = (one: Map<string, string>, other: Map<string, string>): string[] =>
    [...one].flatMap(([key, words]) => (other.has(key) ? [] : words));
  reportLosses(
    work,
    stored.name,
    [...only(meant, made), ...triggers.map((name) => `the trigger ${name}`)],
    only(made, meant),
  );
  return true;
}

/** Adds or drops a constraint. Sequelize's rebuild for that keeps the table's own text, and nothing else. */
export async function changeConstraint(
  work: Workspace,
  change: AddConstraint | DropConstraint,
): Promise<void> {
  const rebuild = uncorrectedRebuild(work);
  if (!rebuild) return applyChanges(work, [change]);
  const { table, constraint } = change;
  const stays = change.kind === 'dropConstraint' && rebuild.keeps(constraint);
  if (!stays) await applyChanges(work, [change]);

  const { indexes } = await existingTable(work, table);
  const triggers = await rebuild.triggersOf(work.session, table);
  await applyChanges(
    work,
    indexes.map((index) => ({ kind: 'dropIndex', table, index })),
  );
  await rebuild.dropTriggers(work.session, triggers);
  const lost = [
    ...indexes.map(({ name }) => `the index ${name}`),
    ...triggers.map((name) => `the trigger ${name}`),
  ];
  reportLosses(work, table, lost, []);
  if (stays)
    decideCorrection(
      work.session,
      'losslessRebuild',
      `${tableLabel(table)} keeps ${constraintFact(constraint)}.`,
    );
}
