import { tokenize } from '../../dialect/tokens';
import type { TableName } from '../../tree/statements';
import type { LiveStep, SchemaChange, TableSchema } from '../contract';
import { primaryKeyOf } from '../contract/constraints';
import { splitAtCommas, splitBefore, tokenIs } from '../contract/sql-tokens';
import type { Workspace } from '../workspace';
import type { Projection } from './projection';
import { readAlteration, readClauses, readIndex } from './read-alteration';
import { TokenCursor } from './token-cursor';

// Reads the common statements of hand-written migrations as steps. What they cost is for the dialect to say.

const NEW_OBJECTS = ['SCHEMA', 'TYPE', 'DOMAIN', 'SEQUENCE', 'EXTENSION', 'VIEW', 'FUNCTION', 'PROCEDURE'];
/** These touch no table's rows, and take nothing from the running code. */
const HARMLESS = [
  ...[
    'SET',
    'RESET',
    'SHOW',
    'COMMENT ON',
    'GRANT',
    'ANALYZE',
    'SAVEPOINT',
    'RELEASE',
    'ROLLBACK TO',
    'SAVE',
  ],
  ...NEW_OBJECTS.flatMap((kind) => [`CREATE ${kind}`, `CREATE OR REPLACE ${kind}`]),
];

export function statementsIn({ engine, live }: Workspace, sql: string): TokenCursor[] {
  return splitBefore(tokenize(sql, engine.syntax), (token) => tokenIs(token, ';'))
    .map((tokens) => tokens.filter((token) => !tokenIs(token, ';')))
    .filter((tokens) => tokens.length > 0)
    .map((tokens) => new TokenCursor(sql, tokens, (word) => live!.bareName(word)));
}

/** Whether a statement begins a transaction or ends one. */
export function boundaryOf(text: TokenCursor): 'begin' | 'end' | undefined {
  if (text.sees('BEGIN', 'START TRANSACTION')) return 'begin';
  return text.sees('COMMIT', 'ROLLBACK') && !text.has('TO') ? 'end' : undefined;
}

function emptyTable(name: TableName): TableSchema {
  return { name, columns: [], constraints: [], indexes: [], options: {} };
}

function asSteps(text: TokenCursor, ...changes: SchemaChange[]): LiveStep[] {
  return changes.map((change) => ({ kind: 'change', change, alterWith: readClauses(text) }));
}

function readCreateIndex(text: TokenCursor): LiveStep[] | undefined {
  const word = text.take('UNIQUE', 'FULLTEXT', 'SPATIAL');
  text.take('NONCLUSTERED');
  if (!text.take('INDEX')) return undefined;
  const concurrently = !!text.take('CONCURRENTLY');
  text.take('IF NOT EXISTS');
  const name = text.sees('ON') ? '' : text.table().name;
  text.skipPast('ON');
  text.take('ONLY');
  const table = text.table();
  const index = readIndex(text, {
    name,
    unique: word === 'UNIQUE',
    type: word === 'UNIQUE' ? undefined : word,
  });
  return asSteps(text, { kind: 'addIndex', table, index, concurrently });
}

async function readDropIndex(text: TokenCursor, tables: Projection): Promise<LiveStep[] | undefined> {
  const concurrently = !!text.take('CONCURRENTLY');
  text.take('IF EXISTS');
  const named = text.table();
  if (text.sees(',')) return undefined;
  const table = text.take('ON') ? text.table() : await tables.holderOf(named);
  const index = { name: named.name, keys: [], unique: false };
  return table ? asSteps(text, { kind: 'dropIndex', table, index, concurrently }) : [];
}

function readTables(
  text: TokenCursor,
  change: (table: TableName, rest: TokenCursor) => SchemaChange,
): LiveStep[] {
  const items = splitAtCommas(text.rest).map((tokens) => text.over(tokens));
  return asSteps(text, ...items.map((item) => change(item.table(), item)));
}

/** Whether a write ends in a condition that names its rows by their primary key. */
function namesItsRows(text: TokenCursor, table: TableSchema | undefined): boolean {
  const [key, ...more] = (table && primaryKeyOf(table)?.columns) ?? [];
  if (more.length > 0 || text.has('SELECT') || !text.skipPast('WHERE')) return false;
  return text.table().name === key && !!text.take('=', 'IN') && !text.has('OR');
}

async function readRowWrite(text: TokenCursor, tables: Projection): Promise<LiveStep[]> {
  text.take('ONLY');
  const table = text.table();
  return namesItsRows(text, (await tables.find(table))?.schema) ? [] : [{ kind: 'writeRows', table }];
}

async function readAlterTable(text: TokenCursor, tables: Projection): Promise<LiveStep[] | undefined> {
  text.take('IF EXISTS');
  text.take('ONLY');
  const name = text.table();
  const found = await tables.find(name);
  const steps = found && readAlteration(text, { ...found.schema, name });
  // Whatever is done to a table that is not there yet harms nobody.
  return steps ?? (found?.storedAs ? undefined : []);
}

function isHarmless(text: TokenCursor): boolean {
  if (text.sees('INSERT')) return !text.has('SELECT');
  if (text.sees('ALTER TYPE')) return text.has('ADD VALUE');
  return text.sees('ALTER INDEX') ? text.has('RENAME TO') : text.sees(...HARMLESS);
}

/** Absent for a statement that is not understood, and empty for one that is harmless. */
export async function readStatement(text: TokenCursor, tables: Projection): Promise<LiveStep[] | undefined> {
  if (isHarmless(text)) return [];
  if (text.take('ALTER TABLE')) return await readAlterTable(text, tables);
  if (text.take('UPDATE', 'DELETE FROM')) return await readRowWrite(text, tables);
  if (text.take('DROP INDEX')) return await readDropIndex(text, tables);
  if (text.take('DROP TABLE IF EXISTS', 'DROP TABLE'))
    return readTables(text, (table) => ({ kind: 'dropTable', table, definition: emptyTable(table) }));
  if (text.take('RENAME TABLE'))
    return readTables(text, (table, rest) => ({
      kind: 'renameTable',
      table,
      to: rest.take('TO') ? rest.table() : table,
    }));
  if (text.take('CREATE TABLE IF NOT EXISTS', 'CREATE TABLE')) {
    const table = text.table();
    return text.has('SELECT')
      ? undefined
      : asSteps(text, { kind: 'createTable', table, definition: emptyTable(table) });
  }
  return text.take('CREATE') ? readCreateIndex(text) : undefined;
}
