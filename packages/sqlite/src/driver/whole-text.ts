// libSQL, and the node:sqlite of some versions of Node, cut a text at its first NUL as they read it. libSQL also ends
// the process at bytes that are not UTF-8. On those, SQLite is asked to give such a text in hexadecimal, behind a mark.
import { skipInertText } from '@rowan-orm/core/dialect';
import { syntax } from '../syntax';
import { primaryCode } from './errors';
import type { BlockingDatabase, BlockingStatement, Outcome, Rows } from './library';
import { mayChangeColumns, scan, type ScannedStatement } from './scan';

const MARK = 1;
const TOKEN = /(['"`[]|--|\/\*)|[\w$\u0080-\uffff]+|[(),]/g;
const QUOTED_NAME = /^\s*(`[^`]+`)(\s+AS\s+`[^`]+`)?\s*$/i;

/** Writes the condition under which a text has to be marked. */
type NeedsMark = (value: string) => string;
/** Writes what is selected in place of a value. */
type Marker = (value: string) => string;

const hasNul: NeedsMark = (value) => `instr(${value}, char(0)) OR unicode(${value}) = ${MARK}`;
const isNotAscii: NeedsMark = (value) => `instr(${value}, char(0)) OR ${value} GLOB '*[^\t-~]*'`;

/** The two bytes of an é go first, and tell the database's encoding. */
function markerOf(needsMark: NeedsMark): Marker {
  return (value) =>
    `CASE WHEN typeof(${value}) = 'text' AND (${needsMark(value)}) THEN char(${MARK}) || hex('é' || ${value}) ELSE ${value} END`;
}

function textIn(hex: string): string {
  const bytes = Buffer.from(hex, 'hex');
  if (bytes[0] === 0xc3) return bytes.toString('utf8', 2);
  return (bytes[0] === 0 ? bytes.swap16() : bytes).toString('utf16le', 2);
}

function unmark(rows: unknown[][]): unknown[][] {
  for (const row of rows)
    for (let at = 0; at < row.length; at++) {
      const value = row[at];
      if (typeof value === 'string' && value.charCodeAt(0) === MARK) row[at] = textIn(value.slice(1));
    }
  return rows;
}

/** The OFFSET keeps SQLite from merging the queries, which would compute each column several times. */
function markedSelect(text: string, columns: readonly string[], marked: Marker): string {
  const names = columns.map((_, at) => `c${at}`);
  const source = `rowan_result(${names.join(', ')}) AS (SELECT * FROM (${text}\n) LIMIT -1 OFFSET 0)`;
  return `WITH ${source} SELECT ${names.map(marked).join(', ')} FROM rowan_result`;
}

/** A write up to and with its RETURNING, and then each item of that list. */
function splitAtReturning(text: string): string[] {
  const cuts = [0];
  let depth = 0;
  TOKEN.lastIndex = 0;
  for (let match; (match = TOKEN.exec(text));) {
    const { 0: token, 1: opensText, index: at } = match;
    if (opensText) TOKEN.lastIndex = skipInertText(text, at, syntax);
    else if (token === '(') depth++;
    else if (token === ')') depth--;
    else if (depth === 0 && token.toUpperCase() === (cuts.length === 1 ? 'RETURNING' : ','))
      cuts.push(TOKEN.lastIndex);
  }
  return cuts.map((from, at) => text.slice(from, cuts[at + 1]).replace(/,$/, ''));
}

function markedWrite(text: string, columns: readonly string[], marked: Marker): string {
  const [write, ...items] = splitAtReturning(text);
  const isStar = (item: string): boolean => item.replace(/--.*|\/\*[^]*?\*\//g, '').trim() === '*';
  const stars = items.filter(isStar).length;
  const list: string[] = [];
  for (const item of items) {
    const name = QUOTED_NAME.exec(item)?.[1];
    if (name) list.push(marked(name));
    else if (isStar(item)) {
      const width = (columns.length - items.length) / stars + 1;
      for (const column of columns.slice(list.length, list.length + width))
        list.push(marked(`\`${column.replaceAll('`', '``')}\``));
    } else list.push(`(WITH rowan_result(c) AS (SELECT ${item}\n) SELECT ${marked('c')} FROM rowan_result)`);
  }
  return `${write} ${list.join(', ')}`;
}

class WholeTextStatement implements BlockingStatement {
  private columns: readonly string[] = [];
  private inner: BlockingStatement;
  private readonly columnsMayChange: boolean;
  private hasRun = false;

  constructor(
    private readonly database: BlockingDatabase,
    private readonly scanned: ScannedStatement,
    private readonly marked: Marker,
  ) {
    this.columnsMayChange = mayChangeColumns(scanned);
    this.inner = this.prepare();
  }

  run(values: readonly unknown[]): Outcome {
    const { rows, changes } = this.start(() => this.inner.run(values));
    return { columns: this.columns, rows: unmark(rows), changes };
  }

  open(values: readonly unknown[]): (count: number) => Rows {
    let read: ((count: number) => Rows) | undefined;
    return (count) => {
      const { rows } = read ? read(count) : this.start(() => (read = this.inner.open(values))(count));
      return { columns: this.columns, rows: unmark(rows) };
    };
  }

  finalize(): void {
    this.inner.finalize();
  }

  private prepare(): BlockingStatement {
    const { database, scanned } = this;
    this.columns = database.columnsOf(scanned.text);
    const text = (scanned.writesRows ? markedWrite : markedSelect)(scanned.text, this.columns, this.marked);
    return database.prepare({ ...scanned, text });
  }

  /** A `*` was expanded from the schema that the connection last read. SQLite finds a newer one only as it runs. */
  private start<Result>(work: () => Result): Result {
    if (!this.columnsMayChange) return work();
    const { database, scanned } = this;
    if (this.hasRun && scanned.writesRows) this.inner = this.prepare();
    this.hasRun = true;
    try {
      const result = work();
      if (!scanned.writesRows) this.columns = database.columnsOf(scanned.text);
      return result;
    } catch (error) {
      if (primaryCode(error) !== 'SQLITE_ERROR') throw error;
      const before = JSON.stringify(this.columns);
      this.inner = this.prepare();
      if (JSON.stringify(this.columns) === before) throw error;
      return work();
    }
  }
}

function cutsText(database: BlockingDatabase): boolean {
  return database.prepare(scan('SELECT char(0)')[0]).run([]).rows[0][0] === '';
}

/** The same database, which now reads every text to its end. */
export function withWholeText(database: BlockingDatabase, { needsValidText = false } = {}): BlockingDatabase {
  if (!needsValidText && !cutsText(database)) return database;
  const marked = markerOf(needsValidText ? isNotAscii : hasNul);
  const givesValues = ({ verb, writesRows, returning }: ScannedStatement): boolean =>
    writesRows ? returning : verb === 'SELECT' || verb === 'VALUES';
  return {
    ...database,
    prepare: (scanned) =>
      givesValues(scanned) ? new WholeTextStatement(database, scanned, marked) : database.prepare(scanned),
  };
}
