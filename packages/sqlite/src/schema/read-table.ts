import {
  closingParenthesis,
  type ColumnSchema,
  type ConstraintSchema,
  type ForeignKeyConstraint,
  type IndexKey,
  type IndexSchema,
  primaryKeyOf,
  type ReferentialAction,
  splitAtCommas,
  type SqlToken,
  sqlTokens,
  type TableSchema,
  tokenIs,
  tokensText,
} from '@rowan-orm/core/dialect';
import { type Clause, type ColumnSource, sameName, type TableSource } from './table-source';

/** Gives a column's name as the table declares it, in whatever case it is mentioned. */
type Declared = (name: string) => string | undefined;

/** Takes the tokens up to the end of the next parenthesis off the list, and gives those inside it. */
function takeParenthesis(tokens: SqlToken[]): SqlToken[] {
  const open = tokens.findIndex((token) => tokenIs(token, '('));
  return tokens.splice(0, closingParenthesis(tokens, open) + 1).slice(open + 1, -1);
}

function takeNames(tokens: SqlToken[]): string[] {
  return splitAtCommas(takeParenthesis(tokens)).map(
    (item) => item.find((token) => token.kind !== 'symbol')!.value,
  );
}

function declaredIn({ columns }: TableSource): Declared {
  return (name) => columns.find((column) => sameName(column.name, name))?.name;
}

/** `tokens` start at `REFERENCES`. */
function readReference([, target, ...tokens]: SqlToken[]): Omit<ForeignKeyConstraint, 'kind' | 'columns'> {
  const referencedColumns = tokenIs(tokens[0], '(') ? takeNames(tokens) : [];
  const rules = tokens.map((token) => token.value.toUpperCase()).join(' ');
  const action = (event: string): ReferentialAction | undefined =>
    new RegExp(`.*ON ${event} (SET NULL|SET DEFAULT|CASCADE|RESTRICT|NO ACTION)`).exec(rules)?.[1] as
      ReferentialAction | undefined;
  return {
    referencedTable: { name: target.value },
    referencedColumns,
    onDelete: action('DELETE'),
    onUpdate: action('UPDATE'),
    deferrable: /(?<!NOT )DEFERRABLE INITIALLY DEFERRED/.test(rules) ? 'DEFERRED' : undefined,
  };
}

/** A key's list of columns, if it gives one of them an order or a collation. */
function columnListOf({ body }: Clause, column: ColumnSource | undefined): { columnList?: string } {
  const tokens = sqlTokens(body);
  if (column) return tokenIs(tokens[2], 'DESC') ? { columnList: `${column.name} DESC` } : {};
  const list = takeParenthesis(tokens);
  const isPlain = !list.some((token) => tokenIs(token, 'DESC') || tokenIs(token, 'COLLATE'));
  return isPlain ? {} : { columnList: tokensText(body, list) };
}

/** The constraint that a clause of the table, or of one column, is. Absent for a default, a collation and so on. */
export function constraintOf(
  source: TableSource,
  clause: Clause,
  column?: ColumnSource,
): ConstraintSchema | undefined {
  const { name, keyword, body } = clause;
  const tokens = sqlTokens(body);
  const declared = declaredIn(source);
  const columns = (): string[] =>
    column ? [column.name] : takeNames(tokens).map((each) => declared(each) ?? each);
  switch (keyword) {
    case 'PRIMARY':
    case 'UNIQUE':
      return {
        kind: keyword === 'PRIMARY' ? 'primaryKey' : 'unique',
        name,
        columns: columns(),
        ...columnListOf(clause, column),
        extra: /ON\s+CONFLICT\s+\w+(?=(\s+AUTOINCREMENT)?$)/i.exec(body)?.[0],
      };
    case 'FOREIGN':
    case 'REFERENCES':
      return { kind: 'foreignKey', name, columns: columns(), ...readReference(tokens) };
    case 'CHECK':
      return { kind: 'check', name, expression: tokensText(body, takeParenthesis(tokens)) };
    default:
      return undefined;
  }
}

/** Every clause, with its column if it has one, in the order of the text. */
export function clausesOf({
  columns,
  constraints,
}: TableSource): { clause: Clause; column?: ColumnSource }[] {
  return [
    ...columns.flatMap((column) => column.clauses.map((clause) => ({ clause, column }))),
    ...constraints.map((clause) => ({ clause })),
  ];
}

function isAutoIncrement({ keyword, body }: Clause): boolean {
  return keyword === 'PRIMARY' && sqlTokens(body).some((token) => tokenIs(token, 'AUTOINCREMENT'));
}

export function isGenerated({ keyword }: Clause): boolean {
  return keyword === 'GENERATED' || keyword === 'AS';
}

function readColumn({ name, type, clauses }: ColumnSource, counted: string | undefined): ColumnSchema {
  const last = (keyword: string): Clause | undefined =>
    clauses.findLast((clause) => clause.keyword === keyword);
  const operand = (clause: Clause | undefined): SqlToken[] => sqlTokens(clause?.body ?? '').slice(1);
  const given = last('DEFAULT');
  const formula = clauses.find(isGenerated);
  const formulaTokens = sqlTokens(formula?.body ?? '');
  return {
    name,
    type,
    nullable: !last('NOT'),
    default: given && tokensText(given.body, operand(given)),
    autoIncrement: name === counted || undefined,
    collation: operand(last('COLLATE'))[0]?.value,
    generated: formula && {
      expression: tokensText(formula.body, takeParenthesis(formulaTokens)),
      stored: tokenIs(formulaTokens[0], 'STORED'),
    },
  };
}

function readIndexKey(sql: string, all: readonly SqlToken[], declared: Declared): IndexKey {
  const tokens = [...all];
  const ordered = tokens.length > 1 && (tokenIs(tokens.at(-1), 'ASC') || tokenIs(tokens.at(-1), 'DESC'));
  const order = ordered ? (tokens.pop()!.value.toUpperCase() as IndexKey['order']) : undefined;
  const collation = tokenIs(tokens.at(-2), 'COLLATE') ? tokens.splice(-2)[1].value : undefined;
  const column = tokens.length === 1 ? declared(tokens[0].value) : undefined;
  return {
    ...(column === undefined ? { expression: tokensText(sql, tokens) } : { column }),
    order,
    collation,
  };
}

function readIndex(name: string, sql: string, declared: Declared): IndexSchema {
  const tokens = sqlTokens(sql);
  const unique = tokenIs(tokens[1], 'UNIQUE');
  const keys = splitAtCommas(takeParenthesis(tokens)).map((key) => readIndexKey(sql, key, declared));
  return { name, unique, keys, where: tokensText(sql, tokens.slice(1)) || undefined };
}

export function describeSource(
  name: string,
  source: TableSource,
  indexes: readonly { name: string; sql: string }[],
): TableSchema {
  const clauses = clausesOf(source);
  const constraints = clauses.flatMap(({ clause, column }) => constraintOf(source, clause, column) ?? []);
  const key = primaryKeyOf({ constraints });
  const counts = clauses.some(({ clause }) => isAutoIncrement(clause));
  const counted = counts && key && 'columns' in key ? key.columns[0] : undefined;
  return {
    name: { name },
    columns: source.columns.map((column) => readColumn(column, counted)),
    constraints,
    indexes: indexes.map((index) => readIndex(index.name, index.sql, declaredIn(source))),
    options: { extra: source.suffix || undefined },
  };
}
