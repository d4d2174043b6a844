import { inspect } from '../../support/node';
import type { ModelClass } from '../../definition';
import {
  type CheckDeclaration,
  DECLARATIONS,
  type Declarations,
  declarationsOf,
  type ExclusionDeclaration,
  type KeyNamesDeclaration,
} from '../../definition/declarations';
import type { Values } from '../../definition/types';
import { UnsupportedFeatureError } from '../../errors';
import { refusal } from '../../errors/refusal';
import { SequelizeMethod } from '../../language/builders';
import { conditionSql, expressionSql } from '../../raw/sql-text';
import { listOf } from '../../support/objects';
import type { CheckConstraint, ConstraintSchema, OtherConstraint, TableSchema } from '../contract';
import { isUniqueKey, primaryKeyOf } from '../contract/constraints';
import { clipName, tableLabel } from '../contract/names';
import { decideCorrection } from '../contract/uncorrected';
import { uniqueColumns } from '../diff/diff-table';
import type { Workspace } from '../workspace';
import { deferralOf, validityOf, warnOfOwnOption } from './describe-column';

/** What a constraint is described against. */
export interface ConstraintSite {
  readonly model?: ModelClass;
  /** The column for a name that may be an attribute's. */
  readonly columnOf?: (name: string) => string;
}

const OPERATOR = /^(?!.*(--|\/\*))[-+*/<>=~!@#%^&|`?]+$/;

const FORMS: Readonly<Record<keyof Declarations, string>> = {
  checks: "'none' or a list of one or more { name, where, notValid }",
  exclusions: "'none' or a list of one or more { name, using, fields, where, deferrable }",
  keyNames: '{ primary, unique, foreign }',
  primaryKeyOrder: 'a list of names',
};

function invalid(message: string): Error {
  return refusal('ROWAN_INVALID_SCHEMA_DEFINITION', new Error(message));
}

function statedName({ engine }: Workspace, name: unknown): Pick<ConstraintSchema, 'name' | 'statedName'> {
  if (name === undefined) return {};
  if (typeof name !== 'string' || name === '')
    throw invalid(`A constraint cannot be named ${inspect(name)}. Give it a name as text.`);
  return { name: clipName(name, engine.capabilities.maxIdentifierLength), statedName: true };
}

function describeCheck(
  work: Workspace,
  { name, where, notValid }: CheckDeclaration,
  site: ConstraintSite,
): CheckConstraint {
  const { capabilities, title } = work.engine;
  if (!capabilities.checkConstraints)
    throw new UnsupportedFeatureError(
      'The option checks',
      title,
      'Validate the attributes in their model instead.',
    );
  const expression = typeof where === 'object' && conditionSql(work.sequelize, where, site.model);
  if (!expression)
    throw invalid(
      `The check ${name ?? 'without a name'} needs a condition. Give its where as an object, or as SQL in literal().`,
    );
  return { kind: 'check', ...statedName(work, name), expression, ...validityOf(work, 'check', notValid) };
}

function exclusionElement(work: Workspace, field: unknown, { columnOf, model }: ConstraintSite): string {
  const [subject, operator] = Array.isArray(field) ? (field as unknown[]) : [];
  const isSubject = typeof subject === 'string' || subject instanceof SequelizeMethod;
  if (!isSubject || typeof operator !== 'string' || !OPERATOR.test(operator))
    throw invalid(
      `An exclusion cannot have the field ${inspect(field)}. Pair a column or an expression with an operator, as in ['during', '&&'].`,
    );
  const sql =
    typeof subject === 'string'
      ? work.engine.compiler.quoteIdentifier(columnOf?.(subject) ?? subject)
      : expressionSql(work.sequelize, subject, model);
  return `${sql} WITH ${operator}`;
}

export function describeExclusion(
  work: Workspace,
  { name, using = 'gist', fields, where, deferrable }: ExclusionDeclaration,
  site: ConstraintSite = {},
): OtherConstraint {
  if (!work.engine.capabilities.exclusionConstraints)
    throw new UnsupportedFeatureError('An exclusion constraint', work.engine.title);
  if (!/^\w+$/.test(using))
    throw invalid(`An exclusion's using cannot be ${inspect(using)}. Give it like 'gist'.`);
  if (!fields?.length) throw invalid("An exclusion needs fields, such as [['room', '='], ['during', '&&']].");
  const elements = fields.map((field) => exclusionElement(work, field, site));
  const predicate = where ? conditionSql(work.sequelize, where, site.model) : '';
  return {
    kind: 'other',
    ...statedName(work, name),
    definition: `EXCLUDE USING ${using} (${elements.join(', ')})${predicate && ` WHERE (${predicate})`}`,
    deferrable: deferralOf(work, deferrable),
  };
}

const columnSet = (columns: readonly string[]): string => JSON.stringify(columns.toSorted());

function withKeyNames(
  work: Workspace,
  table: TableSchema,
  { primary, unique = {}, foreign = {} }: KeyNamesDeclaration,
  { columnOf }: ConstraintSite,
): ConstraintSchema[] {
  const constraints = [...table.constraints];
  const give = (name: string, kind: ConstraintSchema['kind'], noun: string, fields?: string[]): void => {
    const columns = fields && columnSet(fields.map((field) => columnOf?.(field) ?? field));
    const at = constraints.findIndex(
      (each) =>
        each.kind === kind &&
        !each.statedName &&
        (!columns || ('columns' in each && columnSet(each.columns) === columns)),
    );
    if (at < 0)
      throw invalid(
        `keyNames gives the name ${name} to a ${noun}${fields ? ` on (${fields.join(', ')})` : ''}, but ${tableLabel(table.name)} declares none. Declare the key, or remove its name.`,
      );
    constraints[at] = { ...constraints[at], ...statedName(work, name) };
  };
  if (primary !== undefined) {
    if (!work.engine.capabilities.namedPrimaryKeys)
      throw new UnsupportedFeatureError(
        'A name for a primary key',
        work.engine.title,
        'Remove keyNames.primary.',
      );
    give(primary, 'primaryKey', 'primary key');
  }
  for (const [name, fields] of Object.entries(unique))
    give(name, 'unique', 'unique key', [...listOf(fields)]);
  for (const [name, fields] of Object.entries(foreign))
    give(name, 'foreignKey', 'foreign key', [...listOf(fields)]);
  return constraints;
}

function withKeyOrder(
  table: TableSchema,
  order: readonly string[],
  { columnOf }: ConstraintSite,
): TableSchema {
  const key = primaryKeyOf(table);
  const columns = order.map((name) => columnOf?.(name) ?? name);
  if (!key || columnSet(key.columns) !== columnSet(columns))
    throw invalid(
      `primaryKeyOrder lists (${order.join(', ')}), but the primary key of ${tableLabel(table.name)} is (${key?.columns.join(', ') ?? ''}). List each of those once.`,
    );
  const ordered = { ...key, columns, statedOrder: true };
  return { ...table, constraints: table.constraints.map((each) => (each === key ? ordered : each)) };
}

function checkNamesDiffer({ name: table, constraints }: TableSchema): void {
  for (const constraint of constraints) {
    if (
      constraint.statedName &&
      constraints.some((other) => other !== constraint && other.name === constraint.name)
    )
      throw invalid(
        `Two constraints of ${tableLabel(table)} are named ${constraint.name}. Give each its own name.`,
      );
  }
}

/** Adds what the options `checks`, `exclusions`, `keyNames` and `primaryKeyOrder` say. */
export function withDeclarations(
  work: Workspace,
  table: TableSchema,
  options: Values,
  site: ConstraintSite,
): TableSchema {
  const declared = declarationsOf(work.sequelize, options);
  for (const option of DECLARATIONS) {
    if (options[option] !== undefined && !declared[option])
      warnOfOwnOption(work, `${option} of ${tableLabel(table.name)}`, FORMS[option]);
  }
  const { checks, exclusions, keyNames, primaryKeyOrder } = declared;
  if (primaryKeyOrder) table = withKeyOrder(table, primaryKeyOrder, site);
  if (!checks && !exclusions && !keyNames) return table;
  const described: TableSchema = {
    ...table,
    constraints: [
      ...withKeyNames(work, table, keyNames ?? {}, site),
      ...(checks ?? []).map((check) => describeCheck(work, check, site)),
      ...(exclusions ?? []).map((exclusion) => describeExclusion(work, exclusion, site)),
    ],
    listsAll: [...(checks ? (['check'] as const) : []), ...(exclusions ? (['exclusion'] as const) : [])],
  };
  checkNamesDiffer(described);
  return described;
}

/**
 * `belongsToMany` makes the pair of references unique, which the join model may have done already. `joinKeys` are
 * the keys that have the name which an association gives.
 */
export function withoutSecondJoinKey(
  { session }: Workspace,
  table: TableSchema,
  joinKeys: readonly ConstraintSchema[],
): TableSchema {
  const { constraints, indexes } = table;
  const others = [
    ...constraints.filter(isUniqueKey).flatMap((key) => (joinKeys.includes(key) ? [] : [key.columns])),
    ...indexes.map((index) => uniqueColumns(index) ?? []),
  ].map(columnSet);
  const tolerated = constraints.filter(
    (key) => joinKeys.includes(key) && isUniqueKey(key) && others.includes(columnSet(key.columns)),
  );
  if (tolerated.length === 0) return table;
  if (!decideCorrection(session, 'singleJoinKey', `${tableLabel(table.name)} gets the same key twice.`))
    return table;
  return { ...table, constraints: constraints.filter((each) => !tolerated.includes(each)), tolerated };
}
