import type {
  AlterClauses,
  ColumnSchema,
  ConstraintSchema,
  IndexSchema,
  LiveStep,
  SchemaChange,
  TableSchema,
} from '../contract';
import { splitAtCommas } from '../contract/sql-tokens';
import { parseWrittenType } from '../describe/written-type';
import type { TokenCursor } from './token-cursor';

// The actions of `ALTER TABLE`, in the words of any database. Only what bears on their hazards is kept.

const CONSTRAINT_WORDS = ['CONSTRAINT', 'PRIMARY KEY', 'UNIQUE', 'FOREIGN KEY', 'CHECK', 'EXCLUDE'];
const INDEX_WORDS = ['INDEX', 'KEY', 'FULLTEXT', 'SPATIAL'];

function itemsIn(text: TokenCursor): TokenCursor[] {
  return splitAtCommas(text.parenthesized().rest).map((item) => text.over(item));
}

/** From the parenthesis that opens its keys. */
export function readIndex(text: TokenCursor, index: Omit<IndexSchema, 'keys'>): IndexSchema {
  const keys = itemsIn(text).map((item) =>
    item.sees('(') ? { expression: item.restText } : { column: item.name() },
  );
  return { ...index, keys };
}

function readForeignKey(text: TokenCursor, columns: readonly string[]): ConstraintSchema {
  text.skipPast('REFERENCES');
  const notValid = text.has('NOT VALID');
  return { kind: 'foreignKey', columns, referencedTable: text.table(), referencedColumns: [], notValid };
}

function readAddedConstraint(text: TokenCursor, { name: table }: TableSchema): SchemaChange {
  const name = text.take('CONSTRAINT') && text.name();
  const word = text.take(...CONSTRAINT_WORDS);
  const added = (constraint: ConstraintSchema, usingIndex?: string): SchemaChange => ({
    kind: 'addConstraint',
    table,
    constraint: { ...constraint, name },
    usingIndex,
  });
  if (word === 'CHECK')
    return added({
      kind: 'check',
      expression: text.parenthesized().restText,
      notValid: text.has('NOT VALID'),
    });
  if (word !== 'FOREIGN KEY' && word !== 'UNIQUE' && word !== 'PRIMARY KEY')
    return added({ kind: 'other', definition: text.restText });
  const usingIndex = text.take('USING INDEX') && text.name();
  const columns = usingIndex ? [] : itemsIn(text).map((item) => item.name());
  if (word === 'FOREIGN KEY') return added(readForeignKey(text, columns));
  return added({ kind: word === 'UNIQUE' ? 'unique' : 'primaryKey', columns }, usingIndex);
}

/** A name and its definition, with the constraints that this holds. */
function readColumn(text: TokenCursor): [ColumnSchema, ConstraintSchema[]] {
  const name = text.name();
  const { notNull, primaryKey, unique, ...written } = parseWrittenType(text.restText, true);
  const columns = [name];
  const autoIncrement = written.autoIncrement ?? text.has('IDENTITY');
  const labels = text.sees('ENUM') ? text.over(text.rest).parenthesized().rest : undefined;
  const enumValues = labels?.filter(({ kind }) => kind === 'string').map(({ value }) => value);
  const constraints: ConstraintSchema[] = [];
  if (primaryKey || unique) constraints.push({ kind: primaryKey ? 'primaryKey' : 'unique', columns });
  if (text.has('CHECK')) constraints.push({ kind: 'check', expression: text.restText });
  if (text.has('REFERENCES')) constraints.push(readForeignKey(text, columns));
  return [{ ...written, name, nullable: !notNull && !primaryKey, autoIncrement, enumValues }, constraints];
}

function readAddition(text: TokenCursor, stored: TableSchema): SchemaChange | undefined {
  const table = stored.name;
  if (text.sees(...CONSTRAINT_WORDS)) return readAddedConstraint(text, stored);
  const word = text.take(...INDEX_WORDS);
  if (word) {
    const type = word === 'INDEX' || word === 'KEY' ? undefined : word;
    text.take('INDEX', 'KEY');
    return { kind: 'addIndex', table, index: readIndex(text, { name: text.name(), unique: false, type }) };
  }
  if (text.sees('PARTITION', 'PERIOD FOR', 'SYSTEM VERSIONING')) return undefined;
  text.take('COLUMN');
  text.take('IF NOT EXISTS');
  const [column, constraints] = readColumn(text);
  const position = text.has('FIRST') || text.has('AFTER') ? 'first' : undefined;
  return column.name ? { kind: 'addColumn', table, column, constraints, position } : undefined;
}

function columnNamed({ columns }: TableSchema, name: string): ColumnSchema | undefined {
  return (
    columns.find((each) => each.name === name) ??
    columns.find((each) => each.name.toLowerCase() === name.toLowerCase())
  );
}

function readDrop(text: TokenCursor, stored: TableSchema): SchemaChange | undefined {
  const table = stored.name;
  const word = text.take('PRIMARY KEY', 'CONSTRAINT', 'FOREIGN KEY', 'CHECK', 'INDEX', 'KEY', 'COLUMN');
  text.take('IF EXISTS');
  const name = text.name();
  if (word === 'INDEX' || word === 'KEY')
    return { kind: 'dropIndex', table, index: { name, keys: [], unique: false } };
  if (word === undefined || word === 'COLUMN') {
    const column = columnNamed(stored, name);
    return column && { kind: 'dropColumn', table, column };
  }
  const constraint = stored.constraints.find((each) =>
    word === 'PRIMARY KEY' ? each.kind === 'primaryKey' : each.name === name,
  );
  return { kind: 'dropConstraint', table, constraint: constraint ?? { kind: 'other', name, definition: '' } };
}

function readRename(text: TokenCursor, stored: TableSchema): SchemaChange | undefined {
  const table = stored.name;
  if (text.take('TO', 'AS')) return { kind: 'renameTable', table, to: { ...table, ...text.table() } };
  text.take('COLUMN');
  const column = columnNamed(stored, text.name());
  return column && text.take('TO') ? { kind: 'renameColumn', table, column, to: text.name() } : undefined;
}

function alteredColumn(text: TokenCursor, from: ColumnSchema): ColumnSchema | undefined {
  if (text.take('SET NOT NULL')) return { ...from, nullable: false };
  if (text.take('DROP NOT NULL')) return { ...from, nullable: true };
  if (text.take('SET DEFAULT')) return { ...from, default: text.restText };
  if (text.take('DROP DEFAULT')) return { ...from, default: undefined };
  if (!text.take('TYPE', 'SET DATA TYPE')) return undefined;
  const { type, conversion, collation } = parseWrittenType(text.restText, false);
  return { ...from, type, conversion, collation, enumValues: undefined };
}

function readColumnChange(text: TokenCursor, stored: TableSchema, verb: string): SchemaChange[] | undefined {
  const table = stored.name;
  text.take('COLUMN');
  const from = columnNamed(stored, (verb === 'MODIFY' ? text.over(text.rest) : text).name());
  const to = from && (verb === 'ALTER' ? alteredColumn(text, from) : readColumn(text)[0]);
  if (!from || !to) return undefined;
  const position = verb !== 'ALTER' && (text.has('FIRST') || text.has('AFTER')) ? 'first' : undefined;
  const changed: SchemaChange = {
    kind: 'changeColumn',
    table,
    from,
    to: { ...to, name: from.name },
    position,
  };
  const keepsName = columnNamed(stored, to.name) === from;
  return keepsName ? [changed] : [changed, { kind: 'renameColumn', table, column: from, to: to.name }];
}

function readChanges(text: TokenCursor, stored: TableSchema): SchemaChange[] | undefined {
  const verb = text.take('ADD', 'DROP', 'RENAME', 'ALTER', 'MODIFY', 'CHANGE');
  if (!verb) return undefined;
  if (verb === 'RENAME' && text.sees('CONSTRAINT', 'INDEX', 'KEY')) return [];
  const read = { ADD: readAddition, DROP: readDrop, RENAME: readRename }[verb];
  if (!read) return readColumnChange(text, stored, verb);
  const change = read(text, stored);
  return change && [change];
}

/** The `ALGORITHM` and the `LOCK` that a statement asks for. */
export function readClauses(text: TokenCursor): AlterClauses | undefined {
  const [algorithm, lock] = ['ALGORITHM =', 'LOCK ='].map((phrase) => {
    const rest = text.over(text.rest);
    return rest.skipPast(phrase) && !rest.sees('DEFAULT') ? rest.name().toUpperCase() : undefined;
  });
  return (algorithm ?? lock) ? ({ algorithm, lock } as AlterClauses) : undefined;
}

/** What follows the table's name. Absent if any of it is not understood. */
export function readAlteration(text: TokenCursor, stored: TableSchema): LiveStep[] | undefined {
  const alterWith = readClauses(text);
  const steps: LiveStep[] = [];
  for (const action of splitAtCommas(text.rest).map((tokens) => text.over(tokens))) {
    if (action.sees('ALGORITHM =', 'LOCK =', 'COMMENT', 'OWNER TO')) continue;
    if (action.take('VALIDATE CONSTRAINT')) {
      steps.push({ kind: 'validate', table: stored.name, name: action.name() });
      continue;
    }
    const changes = readChanges(action, stored);
    if (!changes) return undefined;
    steps.push(...changes.map((change) => ({ kind: 'change', change, alterWith }) as const));
  }
  return steps;
}
