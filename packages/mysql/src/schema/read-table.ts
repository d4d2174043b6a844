import {
  type ColumnSchema,
  type ConstraintSchema,
  type ForeignKeyConstraint,
  type IndexKey,
  type IndexSchema,
  REFERENTIAL_ACTIONS,
  splitAtCommas,
  type SqlToken,
  type TableName,
  type TableOptions,
  type TableSchema,
  tokenIs,
} from '@rowan-orm/core/dialect';
import { StoredSql } from './stored-sql';
import { TokenReader } from './token-reader';
import { enumLabels, upperCaseType } from './type-names';

type Draft<Type> = { -readonly [Key in keyof Type]: Type[Key] };

const KEY_WORDS = ['KEY', 'UNIQUE', 'FULLTEXT', 'SPATIAL', 'VECTOR'];
const OPTION_NAMES: Readonly<Record<string, Exclude<keyof TableOptions, 'storageParameters'> | undefined>> = {
  ENGINE: 'engine',
  'DEFAULT CHARSET': 'charset',
  COLLATE: 'collation',
  ROW_FORMAT: 'rowFormat',
  COMMENT: 'comment',
};

function names(tokens: readonly SqlToken[]): string[] {
  return splitAtCommas(tokens).map(([name]) => name.value);
}

/** A key `WITHOUT OVERLAPS` ends in a period, which is no column, and allows rows that are alike in the rest. */
function isOverPeriod(element: readonly SqlToken[]): boolean {
  return element.some((token, at) => tokenIs(token, 'WITHOUT') && tokenIs(element[at + 1], 'OVERLAPS'));
}

/** Reads what `SHOW CREATE TABLE` gives, which is the one place where the server tells everything about a table. */
class TableReader {
  private readonly sql: StoredSql;
  private readonly columns: ColumnSchema[] = [];
  private readonly constraints: ConstraintSchema[] = [];
  private readonly indexes: IndexSchema[] = [];
  private readonly options: Draft<TableOptions> = {};

  constructor(
    private readonly name: TableName,
    definition: string,
    private readonly defaultSchema: string | undefined,
  ) {
    this.sql = new StoredSql(definition);
  }

  read(): TableSchema {
    const reader = new TokenReader(this.sql.tokens);
    while (!reader.done && !reader.sees('(')) reader.item();
    const elements = splitAtCommas(reader.inside());
    this.readOptions(reader);
    for (const element of elements) {
      if (!isOverPeriod(element)) this.readElement(new TokenReader(element));
      else this.constraints.push({ kind: 'other', definition: this.sql.textOf(element) });
    }
    const { name, columns, constraints, indexes, options } = this;
    return { name, columns, constraints, indexes, options };
  }

  private extra(tokens: readonly SqlToken[]): { extra?: string } {
    return tokens.length > 0 ? { extra: this.sql.textOf(tokens) } : {};
  }

  private readOptions(reader: TokenReader): void {
    const others: SqlToken[] = [];
    while (!reader.done && !reader.sees('PARTITION BY')) {
      const known = Object.keys(OPTION_NAMES).find((phrase) => reader.accept(`${phrase} =`));
      if (known) this.options[OPTION_NAMES[known]!] = reader.value();
      // The counter's position belongs to the rows, not to the schema.
      else if (reader.accept('AUTO_INCREMENT =')) reader.item();
      else others.push(...reader.item());
    }
    Object.assign(this.options, this.extra([...others, ...reader.rest()]));
  }

  private readElement(reader: TokenReader): void {
    if (reader.accept('PRIMARY KEY')) this.readPrimaryKey(reader);
    else if (reader.accept('CONSTRAINT')) this.readConstraint(reader);
    else if (KEY_WORDS.some((word) => reader.sees(word))) this.readIndex(reader);
    else if (reader.sees('PERIOD FOR'))
      this.constraints.push({ kind: 'other', definition: this.sql.textOf(reader.rest()) });
    else this.readColumn(reader);
  }

  private readPrimaryKey(reader: TokenReader): void {
    const list = reader.inside();
    const isPlain = splitAtCommas(list).every((part) => part.length === 1);
    this.constraints.push({
      kind: 'primaryKey',
      name: 'PRIMARY',
      columns: names(list),
      ...(!isPlain && { columnList: this.sql.textOf(list) }),
      ...this.extra(reader.rest()),
    });
  }

  private readColumn(reader: TokenReader): void {
    const name = reader.value();
    const typeTokens = reader.term();
    while (reader.sees('UNSIGNED') || reader.sees('ZEROFILL')) typeTokens.push(...reader.item());
    const type = upperCaseType(this.sql.textOf(typeTokens));
    const column: Draft<ColumnSchema> = { name, type, nullable: true };
    const labels = enumLabels(type);
    if (labels) column.enumValues = labels;

    const others: SqlToken[] = [];
    while (!reader.done) {
      if (reader.accept('CHARACTER SET')) column.charset = reader.value();
      else if (reader.accept('COLLATE')) column.collation = reader.value();
      else if (reader.accept('NOT NULL')) column.nullable = false;
      else if (reader.accept('NULL') || reader.accept('DEFAULT NULL')) continue;
      else if (reader.accept('DEFAULT')) column.default = this.readDefault(reader);
      else if (reader.accept('AUTO_INCREMENT')) column.autoIncrement = true;
      else if (reader.accept('COMMENT')) column.comment = reader.value();
      else if (reader.sees('GENERATED ALWAYS AS (') && reader.accept('GENERATED ALWAYS AS'))
        column.generated = {
          expression: this.sql.textOf(reader.inside()),
          stored: !/^virtual$/i.test(reader.value()),
        };
      else others.push(...reader.item());
    }
    this.columns.push(this.withoutImplied({ ...column, ...this.extra(others) }));
  }

  private readDefault(reader: TokenReader): string {
    const tokens = reader.term();
    // A character set's name may stand before the constant.
    if (tokens.length === 1 && tokens[0].kind === 'word' && tokens[0].value.startsWith('_'))
      tokens.push(...reader.term());
    return this.sql.textOf(tokens);
  }

  /** Leaves out what the table's options or the type's name say already. */
  private withoutImplied(column: Draft<ColumnSchema>): ColumnSchema {
    const validity = `CHECK (json_valid(\`${column.name.replaceAll('`', '``')}\`))`;
    if (column.type === 'LONGTEXT' && column.extra?.replaceAll('"', '`').endsWith(validity)) {
      // This is how MariaDB keeps a column that was declared as JSON.
      const { charset: _charset, collation: _collation, extra, ...plain } = column;
      const others = extra.slice(0, -validity.length).trim();
      return { ...plain, type: 'JSON', ...(others && { extra: others }) };
    }
    if (column.collation && column.charset === this.options.charset) delete column.charset;
    if (column.collation === this.options.collation) delete column.collation;
    return column;
  }

  private readConstraint(reader: TokenReader): void {
    const name = reader.value();
    if (reader.accept('FOREIGN KEY')) this.constraints.push(this.readForeignKey(name, reader));
    else if (reader.accept('CHECK')) {
      const expression = this.sql.textOf(reader.inside());
      this.constraints.push({ kind: 'check', name, expression, ...this.extra(reader.rest()) });
    } else this.constraints.push({ kind: 'other', name, definition: this.sql.textOf(reader.rest()) });
  }

  private readForeignKey(name: string, reader: TokenReader): ForeignKeyConstraint {
    const columns = names(reader.inside());
    reader.accept('REFERENCES');
    const first = reader.value();
    const [schema, table] = reader.accept('.') ? [first, reader.value()] : [this.name.schema, first];
    const referencedTable =
      schema && schema !== this.defaultSchema ? { name: table, schema } : { name: table };
    const key: Draft<ForeignKeyConstraint> = {
      kind: 'foreignKey',
      name,
      columns,
      referencedTable,
      referencedColumns: names(reader.inside()),
    };
    if (reader.accept('ON DELETE'))
      key.onDelete = REFERENTIAL_ACTIONS.find((action) => reader.accept(action));
    if (reader.accept('ON UPDATE'))
      key.onUpdate = REFERENTIAL_ACTIONS.find((action) => reader.accept(action));
    return key;
  }

  private readIndex(reader: TokenReader): void {
    const kind = reader.value().toUpperCase();
    reader.accept('KEY');
    const name = reader.value();
    const keys = splitAtCommas(reader.inside()).map((tokens) => this.readIndexKey(new TokenReader(tokens)));
    const index: Draft<IndexSchema> = { name, keys, unique: kind === 'UNIQUE' };
    if (kind !== 'KEY' && kind !== 'UNIQUE') index.type = kind;
    if (reader.accept('USING')) index.using = reader.value().toUpperCase();
    if (reader.accept('WITH PARSER')) index.parser = reader.value();
    Object.assign(index, this.extra(reader.rest()));

    const plain = keys.every((key) => Object.keys(key).join() === 'column') && !index.using && !index.extra;
    if (index.unique && plain)
      this.constraints.push({ kind: 'unique', name, columns: keys.map((key) => key.column!) });
    else this.indexes.push(index);
  }

  private readIndexKey(reader: TokenReader): IndexKey {
    const key: Draft<IndexKey> = reader.sees('(')
      ? { expression: this.sql.textOf(reader.item()) }
      : { column: reader.value() };
    if (reader.sees('(')) key.length = Number(reader.inside()[0].value);
    if (reader.accept('DESC')) key.order = 'DESC';
    return key;
  }
}

export function parseTable(name: TableName, definition: string, defaultSchema?: string): TableSchema {
  return new TableReader(name, definition, defaultSchema).read();
}
