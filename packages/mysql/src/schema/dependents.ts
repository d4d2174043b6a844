import {
  type RenameColumn,
  type SchemaSession,
  type SqlToken,
  sqlTokens,
  tokenIs,
} from '@rowan-orm/core/dialect';

// The servers keep views and triggers as text, and leave them broken when a column that they use is renamed.

type Quote = (name: string) => string;

/** Statements, and the SQL mode that they were written under. */
export interface Repair {
  readonly statements: readonly string[];
  readonly mode?: string;
}

const TRIAL = 'rowan_trial';
const STRINGS = /`[^`]*`|'(?:[^'\\]|\\[^])*'|"(?:[^"\\]|\\[^])*"|#[^\n]*/g;

const isName = (token: SqlToken | undefined): token is SqlToken =>
  token?.kind === 'name' || token?.kind === 'word';

/** With the places that they have in `sql`. Strings are blanked, since their backslashes are not standard. */
function tokensOf(sql: string): SqlToken[] {
  return sqlTokens(
    sql.replace(STRINGS, (found) => (found.startsWith('`') ? found : ';'.padEnd(found.length))),
    false,
  );
}

/** Replaces the column in each `owner.column`. */
function renamedIn(sql: string, owns: (owner: string) => boolean, column: string, quoted: string): string {
  const tokens = tokensOf(sql);
  const uses = tokens.filter(
    (token, at) =>
      isName(token) &&
      token.value.toLowerCase() === column.toLowerCase() &&
      tokenIs(tokens[at - 1], '.') &&
      !tokenIs(tokens[at + 1], '.') &&
      owns(tokens[at - 2].value),
  );
  return uses.reduceRight((text, { start, end }) => text.slice(0, start) + quoted + text.slice(end), sql);
}

/** A stored view names every column's table, by its own name or by the alias that follows that name. */
export function viewAfter(sql: string, table: string, column: string, quoted: string): string {
  const tokens = tokensOf(sql);
  const sources = tokens.flatMap((token, at) => {
    if (token.kind !== 'name' || token.value !== table || tokenIs(tokens[at + 1], '.')) return [];
    return tokens[at + 1]?.kind === 'name' ? tokens[at + 1].value : table;
  });
  return renamedIn(sql, (owner) => sources.includes(owner), column, quoted);
}

export function triggerAfter(sql: string, column: string, quoted: string): string {
  return renamedIn(sql, (owner) => /^(?:NEW|OLD)$/i.test(owner), column, quoted);
}

async function viewRepairs(
  session: SchemaSession,
  { table, column, to }: RenameColumn,
  quote: Quote,
): Promise<Repair[]> {
  const views = await session.read<{ name: string }>(
    'SELECT TABLE_NAME AS name FROM information_schema.VIEWS WHERE TABLE_SCHEMA = COALESCE(?, DATABASE()) AND INSTR(VIEW_DEFINITION, ?)',
    [table.schema ?? null, quote(table.name)],
  );
  const repairs: Repair[] = [];
  for (const { name } of views) {
    const place = table.schema ? `${quote(table.schema)}.` : '';
    const [{ 'Create View': before }] = await session.read<{ 'Create View': string }>(
      `SHOW CREATE VIEW ${place}${quote(name)}`,
    );
    const after = viewAfter(before, table.name, column.name, quote(to));
    if (after !== before) repairs.push({ statements: [after.replace(/^CREATE/, 'ALTER')] });
  }
  return repairs;
}

interface Trigger {
  readonly name: string;
  readonly moment: string;
  readonly body: string;
  readonly mode: string;
  readonly definer: string;
}

/** Triggers run in the order in which they were made, so those after a changed one are made anew with it. */
async function triggerRepairs(
  session: SchemaSession,
  { table, column, to }: RenameColumn,
  quote: Quote,
): Promise<Repair[]> {
  // In MySQL 8 the mode is a SET, which the mariadb driver would make an array of.
  const triggers = await session.read<Trigger>(
    `SELECT TRIGGER_NAME AS name, CONCAT(ACTION_TIMING, ' ', EVENT_MANIPULATION) AS moment, ACTION_STATEMENT AS body, CAST(SQL_MODE AS CHAR) AS mode, DEFINER AS definer
      FROM information_schema.TRIGGERS WHERE EVENT_OBJECT_SCHEMA = COALESCE(?, DATABASE()) AND EVENT_OBJECT_TABLE = ? ORDER BY ACTION_ORDER`,
    [table.schema ?? null, table.name],
  );
  const place = table.schema ? `${quote(table.schema)}.` : '';
  const remade = new Set<string>();
  return triggers.flatMap(({ name, moment, body, mode, definer }) => {
    const after = triggerAfter(body, column.name, quote(to));
    if (after === body && !remade.has(moment)) return [];
    remade.add(moment);
    const account = definer
      .split(/@(?=[^@]*$)/)
      .filter(Boolean)
      .map(quote)
      .join('@');
    const create = (as: string): string =>
      `CREATE DEFINER = ${account} TRIGGER ${place}${quote(as)} ${moment} ON ${place}${quote(table.name)} FOR EACH ROW ${after}`;
    const drop = (as: string): string => `DROP TRIGGER ${place}${quote(as)}`;
    // A trial comes first, so that an account that may not make the trigger does not drop it.
    return { statements: [create(TRIAL), drop(TRIAL), drop(name), create(name)], mode };
  });
}

/** What to run after a rename, for the views of the table's database and the table's own triggers. */
export async function repairsAfter(
  session: SchemaSession,
  rename: RenameColumn,
  quote: Quote,
): Promise<Repair[]> {
  return [...(await viewRepairs(session, rename, quote)), ...(await triggerRepairs(session, rename, quote))];
}
