import {
  closingParenthesis,
  type ColumnSchema,
  type ConstraintSchema,
  type ForeignKeyConstraint,
  type IndexKey,
  type IndexSchema,
  type ReferentialAction,
  splitAtCommas,
  type SqlToken,
  sqlTokens,
  type TableName,
  type TableSchema,
  tokenIs,
  tokensText,
} from '@rowan-orm/core/dialect';
import type { ColumnRow, ConstraintRow, IndexRow, TableRow } from './catalog';

const ACTIONS: Readonly<Record<string, ReferentialAction | undefined>> = {
  r: 'RESTRICT',
  c: 'CASCADE',
  n: 'SET NULL',
  d: 'SET DEFAULT',
};

const tableName = (name: string, schema: string | null): TableName =>
  schema === null ? { name } : { name, schema };

/** The server folds a name that is not quoted, so it prints such names in lower case. */
const nameOf = (tokens: readonly SqlToken[]): string => tokens.at(-1)!.value;

/** The server adds a cast to a constant. Without it the default also fits another type. */
function withoutCast(sql: string): string {
  return /^('(?:[^']|'')*'|NULL)::(?:[\w .]|"(?:[^"]|"")*"|\([\d,]+\)|\[\])+$/.exec(sql)?.[1] ?? sql;
}

function readColumn(row: ColumnRow): ColumnSchema {
  const counts = /^nextval\('[^]*'::regclass\)$/.test(row.default ?? '');
  // A sequence that the column does not own stays in its default.
  const serial = counts && row.ownsSequence;
  return {
    name: row.name,
    type: row.type,
    nullable: !row.notNull,
    default: row.default === null || serial || row.generated ? undefined : withoutCast(row.default),
    autoIncrement: counts || !!row.identity || undefined,
    counterDefault: serial ? row.default! : undefined,
    identity: row.identity ? (row.identity === 'a' ? 'ALWAYS' : 'BY DEFAULT') : undefined,
    enumValues: row.labels ?? undefined,
    comment: row.comment ?? undefined,
    collation: row.collation ?? undefined,
    generated: row.generated ? { expression: row.default!, stored: row.generated === 's' } : undefined,
  };
}

/** What only the stored definition of a foreign key says. A detail that it lacks is left out. */
function foreignKeyDetails({ definition, comment }: ConstraintRow): Partial<ForeignKeyConstraint> {
  const tokens = sqlTokens(definition, false);
  const find = (...phrase: string[]): number =>
    tokens.findIndex((_, at) => phrase.every((word, offset) => tokenIs(tokens[at + offset], word)));
  const sets = Math.max(find('SET', 'NULL', '('), find('SET', 'DEFAULT', '('));
  const setColumns = (): string[] =>
    splitAtCommas(tokens.slice(sets + 3, closingParenthesis(tokens, sets + 2))).map(nameOf);
  const open = find('(');
  return {
    extra: find('MATCH', 'FULL') < 0 ? undefined : 'MATCH FULL',
    ...(sets >= 0 && { onDeleteColumns: setColumns() }),
    ...(tokenIs(tokens[closingParenthesis(tokens, open) - 2], 'PERIOD') && { period: true }),
    ...(find('NOT', 'VALID') >= 0 && { notValid: true }),
    ...(find('NOT', 'ENFORCED') >= 0 && { notEnforced: true }),
    ...(comment !== null && { comment }),
  };
}

function readConstraint(row: ConstraintRow): ConstraintSchema {
  const { name, columns } = row;
  const deferrable = row.deferrable ? (row.deferred ? 'DEFERRED' : 'IMMEDIATE') : undefined;
  const definition = row.definition.replace(/ DEFERRABLE( INITIALLY DEFERRED)?$/, '');
  const tokens = sqlTokens(definition, false);
  const open = tokens.findIndex((token) => tokenIs(token, '('));
  const close = closingParenthesis(tokens, open);
  const extra = tokensText(definition, tokens.slice(close + 1)) || undefined;
  if (row.type === 'c')
    return { kind: 'check', name, expression: tokensText(definition, tokens.slice(open + 1, close)), extra };
  if (row.type === 'f') {
    return {
      kind: 'foreignKey',
      name,
      columns,
      referencedTable: tableName(row.target, row.targetSchema),
      referencedColumns: row.targetColumns,
      onDelete: ACTIONS[row.onDelete],
      onUpdate: ACTIONS[row.onUpdate],
      deferrable,
      ...foreignKeyDetails(row),
    };
  }
  if (row.type === 'x' || definition.startsWith('UNIQUE NULLS'))
    return { kind: 'other', name, definition, deferrable };
  const key = { kind: row.type === 'p' ? 'primaryKey' : 'unique', name, columns, deferrable, extra } as const;
  const list = tokens.slice(open + 1, close);
  return tokenIs(list.at(-2), 'WITHOUT') ? { ...key, columnList: tokensText(definition, list) } : key;
}

/** `column or expression [COLLATE name] [operator class] [DESC] [NULLS FIRST or LAST]`. */
function readIndexKey(sql: string, all: readonly SqlToken[]): IndexKey {
  const tokens = [...all];
  const nulls = tokenIs(tokens.at(-2), 'NULLS')
    ? (nameOf(tokens.splice(-2)) as IndexKey['nulls'])
    : undefined;
  const order = tokenIs(tokens.at(-1), 'DESC') ? (tokens.pop()!.value as 'DESC') : undefined;
  const open = [0, 1, 3].find((at) => tokenIs(tokens[at], '(') && (at < 3 || tokenIs(tokens[1], '.')));
  const head = tokens.splice(0, open === undefined ? 1 : closingParenthesis(tokens, open) + 1);
  const collated = tokenIs(tokens[0], 'COLLATE')
    ? tokens.splice(0, tokenIs(tokens[2], '.') ? 4 : 2)
    : undefined;
  return {
    ...(open === undefined ? { column: nameOf(head) } : { expression: tokensText(sql, head) }),
    collation: collated && nameOf(collated),
    operator: tokensText(sql, tokens) || undefined,
    order,
    nulls,
  };
}

export function readIndex({ name, unique, method, definition, where, abandoned }: IndexRow): IndexSchema {
  const tokens = sqlTokens(definition, false);
  const list = (): SqlToken[][] => {
    const open = tokens.findIndex((token) => tokenIs(token, '('));
    return splitAtCommas(tokens.splice(0, closingParenthesis(tokens, open) + 1).slice(open + 1, -1));
  };
  const keys = list().map((key) => readIndexKey(definition, key));
  const include = tokenIs(tokens[0], 'INCLUDE') ? list().map(nameOf) : undefined;
  const end = tokens.findIndex((token) => tokenIs(token, 'WHERE'));
  return {
    name,
    unique,
    keys,
    using: method === 'btree' ? undefined : method,
    include,
    where: where ?? undefined,
    ...(abandoned && { invalid: true }),
    extra: tokensText(definition, end < 0 ? tokens : tokens.slice(0, end)) || undefined,
  };
}

export function tableFromCatalog(row: TableRow): TableSchema {
  return {
    name: tableName(row.name, row.schema),
    columns: (row.columns ?? []).map(readColumn),
    constraints: (row.constraints ?? []).map(readConstraint),
    indexes: (row.indexes ?? []).map(readIndex),
    options: {
      comment: row.comment ?? undefined,
      ...(row.storage && { storageParameters: row.storage }),
      extra: row.partitioning ? `PARTITION BY ${row.partitioning}` : undefined,
    },
  };
}
