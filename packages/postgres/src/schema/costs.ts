import {
  type AddColumn,
  type AddConstraint,
  type ChangeColumn,
  type ColumnSchema,
  type ConstraintSchema,
  foreignKeysOf,
  type Impact,
  mentionsColumn,
  type ObjectChange,
  type SchemaChange,
  type SchemaSession,
  sqlTokens,
  type StepSite,
  type TableSchema,
  tokenIs,
} from '@rowan-orm/core/dialect';
import { canonicalTypeName, typeParts } from './type-names';

// Which lock each change takes, and whether it goes through the rows.

const AT_ONCE: Impact = { blocks: 'all' };
const SCAN: Impact = { blocks: 'all', work: 'scan' };
const REWRITE: Impact = { blocks: 'all', work: 'rewrite' };

/** Words before a parenthesis that are no functions of the catalogue. */
const SYNTAX =
  /^(cast|coalesce|nullif|greatest|least|row|array|in|and|or|not|when|then|else|trim|extract|current_time(stamp)?|localtime(stamp)?)$/;
const TEXT = /^(CHARACTER VARYING|TEXT)$/;
const WIDENED_IN_PLACE = /^(CHARACTER VARYING|TEXT|BIT VARYING|NUMERIC|TIME(STAMP)? WITH(OUT)? TIME ZONE)$/;

/** Whether a default has to be computed for each row. A function that is not there yet is taken to be so. */
export async function isVolatile(session: SchemaSession, sql: string | undefined): Promise<boolean> {
  const tokens = sqlTokens(sql ?? '', false);
  const isType = (at: number): boolean =>
    [1, 2].some((back) => tokenIs(tokens[at - back], '::') || tokenIs(tokens[at - back], 'AS'));
  for (const [at, { kind, value }] of tokens.entries()) {
    const name = kind === 'word' ? value.toLowerCase() : value;
    if (
      (kind !== 'word' && kind !== 'name') ||
      !tokenIs(tokens[at + 1], '(') ||
      SYNTAX.test(name) ||
      isType(at)
    )
      continue;
    const [{ steady }] = await session.read<{ steady: boolean | null }>(
      "SELECT bool_and(provolatile <> 'v') AS steady FROM pg_proc WHERE proname = $1::name",
      [name],
    );
    if (!steady) return true;
  }
  return false;
}

/** Whether the stored bytes of every value serve for the new type as they are. */
function keepsBytes(from: ColumnSchema, to: ColumnSchema): boolean {
  if (from.enumValues && to.enumValues)
    return (
      to.enumValues.filter((label) => from.enumValues!.includes(label)).join('\0') ===
      from.enumValues.join('\0')
    );
  const [first, second] = [from, to].map(({ type }) => canonicalTypeName(type.toUpperCase()));
  if (first === second) return true;
  const [before, after] = [typeParts(first), typeParts(second)];
  const isKin = before.name === after.name || (TEXT.test(before.name) && TEXT.test(after.name));
  if (before.isArray || after.isArray || !isKin || !WIDENED_IN_PLACE.test(before.name)) return false;
  if (after.size === undefined) return true;
  const [[size, scale], [newSize, newScale]] = [before.size ?? 'Infinity', after.size].map((each) =>
    each.split(',').map(Number),
  );
  return newSize >= size && newScale === scale;
}

function isValid(constraint: ConstraintSchema): boolean {
  return !('notValid' in constraint && constraint.notValid) && !/\bNOT VALID\b/.test(constraint.extra ?? '');
}

/** Whether a valid check says already that a column has no NULL. */
function isProvenFilled({ constraints }: TableSchema, column: string): boolean {
  return constraints.some((each) => {
    if (each.kind !== 'check' || !isValid(each)) return false;
    const words = sqlTokens(each.expression, false).filter(({ kind }) => kind !== 'symbol');
    return (
      words.map(({ value }, at) => (at === 0 ? value : value.toUpperCase())).join(' ') ===
      `${column} IS NOT NULL`
    );
  });
}

/** Even where the rows stay, a new type has checks tested again, and some indexes built again. */
function revisitsRows({ from, to }: ChangeColumn, { constraints, indexes }: TableSchema): boolean {
  const recollated = from.collation !== to.collation;
  if ((from.type === to.type || to.enumValues) && !recollated) return false;
  const uses = (sql: string | undefined): boolean => mentionsColumn(sql, from.name);
  return (
    constraints.some((each) =>
      each.kind === 'check'
        ? uses(each.expression)
        : recollated && 'columns' in each && each.columns.includes(from.name),
    ) ||
    indexes.some(
      ({ keys, where }) =>
        uses(where) || keys.some((key) => uses(key.expression) || (recollated && key.column === from.name)),
    )
  );
}

export function costOfColumnChange(change: ChangeColumn, table: TableSchema, trustsChecks: boolean): Impact {
  const { from, to } = change;
  const recomputed = to.generated?.stored && to.generated.expression !== from.generated?.expression;
  if (recomputed || to.conversion || !keepsBytes(from, to)) return REWRITE;
  const isTested = from.nullable && !to.nullable && !(trustsChecks && isProvenFilled(table, from.name));
  if (
    isTested ||
    revisitsRows(change, table) ||
    (to.autoIncrement && (!from.autoIncrement || !from.identity !== !to.identity))
  )
    return SCAN;
  // A label is added to the type, and a comment to the catalogue, with no lock that stops a query.
  const altersTable =
    from.nullable !== to.nullable || from.default !== to.default || (from.type !== to.type && !to.enumValues);
  return altersTable ? AT_ONCE : {};
}

function costOfConstraint({ constraint, usingIndex }: AddConstraint, table: TableSchema): Impact {
  const work = isValid(constraint) ? 'scan' : undefined;
  if (constraint.kind === 'foreignKey')
    return {
      blocks: 'writes',
      alsoLocks: [constraint.referencedTable],
      work: constraint.notEnforced ? undefined : work,
    };
  if (usingIndex === undefined) return { blocks: 'all', work };
  const keys = table.indexes.find(({ name }) => name === usingIndex)?.keys ?? [];
  const isNullable = table.columns.some(
    ({ name, nullable }) => nullable && keys.some(({ column }) => column === name),
  );
  return constraint.kind === 'primaryKey' && isNullable ? SCAN : AT_ONCE;
}

async function costOfNewColumn(
  { column, constraints = [] }: AddColumn,
  session: SchemaSession,
): Promise<Impact> {
  const alsoLocks = foreignKeysOf({ constraints }).map((key) => key.referencedTable);
  const isComputed =
    column.autoIncrement || column.generated?.stored || (await isVolatile(session, column.default));
  return { ...(isComputed ? REWRITE : constraints.length > 0 ? SCAN : AT_ONCE), alsoLocks };
}

export async function costOf(
  change: SchemaChange,
  { session, table }: StepSite,
  trustsChecks: boolean,
): Promise<Impact> {
  switch (change.kind) {
    case 'createTable':
      return { alsoLocks: foreignKeysOf(change.definition).map((key) => key.referencedTable) };
    case 'changeTable':
    case 'renameLabel':
      return {};
    case 'addColumn':
      return await costOfNewColumn(change, session);
    case 'changeColumn':
      return costOfColumnChange(change, table, trustsChecks);
    case 'addConstraint':
      return costOfConstraint(change, table);
    case 'addIndex':
      return change.concurrently ? { work: 'scan', autocommit: true } : { work: 'scan', blocks: 'writes' };
    case 'dropIndex':
      return change.concurrently ? { autocommit: true } : AT_ONCE;
    default:
      return AT_ONCE;
  }
}

/** For an object that is on a table, the lock is that table's. */
export function costOfObject({ kind, object }: ObjectChange): Impact {
  if (object.kind === 'domain' && kind === 'changeObject') {
    const message = 'may test every column of this type, and blocks writes to their tables meanwhile';
    return { hazards: [{ kind: 'blocks-writes', message }] };
  }
  if (object.kind === 'materializedView' && kind === 'createObject')
    return { work: object.withData === false ? undefined : 'scan' };
  if (object.kind === 'rowSecurity' && kind === 'createObject')
    return {
      ...AT_ONCE,
      hazards: [{ kind: 'breaks-code', message: 'hides from running code the rows that no policy shows it' }],
    };
  return object.kind === 'trigger' && kind !== 'dropObject' ? { blocks: 'writes' } : AT_ONCE;
}
