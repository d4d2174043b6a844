import {
  type DialectContext,
  type Expression,
  type Fragment,
  type Insert,
  joined,
  type QueryCompiler,
  type Selection,
  type TableName,
  text,
  UnsupportedFeatureError,
} from '@rowan-orm/core/dialect';
import { escapeText } from '../types/escape';
import { ACTION_COLUMN, quoteName } from './names';

const BUFFER = '@rowan_output';

export interface OutputRequest {
  readonly returning?: readonly Selection[];
  readonly from: 'INSERTED' | 'DELETED';
  /** A table with a trigger cannot send `OUTPUT` straight to the client. */
  readonly hasTrigger?: boolean;
  /** The identity column, if the rows must come back as they were numbered. `OUTPUT` itself promises no order. */
  readonly sortBy?: { readonly table: TableName; readonly column: string };
  readonly withAction?: boolean;
}

/** The `OUTPUT` clause of a write, and the statements that must come before and after that write. */
export interface Output {
  readonly before?: Fragment;
  readonly clause?: Fragment;
  readonly after?: Fragment;
}

/** Writes selections, with their types' wrappers. */
export type SelectionWriter = (selections: readonly Selection[]) => Fragment;

export class OutputWriter {
  constructor(
    private readonly context: DialectContext,
    private readonly compiler: QueryCompiler,
    private readonly selections: SelectionWriter,
  ) {}

  write(request: OutputRequest): Output {
    const { returning = [], from, hasTrigger, sortBy, withAction } = request;
    if (returning.length === 0) return {};
    if (hasTrigger || sortBy || returning.some((selection) => this.isWrapped(selection)))
      return this.buffered(returning, request);
    const columns = returning.map((selection) => ({
      ...selection,
      expression: qualified(selection.expression, from),
    }));
    const action = withAction && `$action AS ${quoteName(ACTION_COLUMN)}`;
    return { clause: text`OUTPUT ${joined([this.selections(columns), action])}` };
  }

  /** SQL Server would take an expression in `OUTPUT`, but Babelfish takes only columns. */
  private isWrapped({ decodeAs }: Selection): boolean {
    return decodeAs !== undefined && this.context.codecs.select('', decodeAs) !== '';
  }

  /** Collects the rows in a table variable, and selects them from there. */
  private buffered(returning: readonly Selection[], { from, sortBy, withAction }: OutputRequest): Output {
    const columns = returning.map((selection, index) => ({
      name: `c${index}`,
      type: this.bufferType(selection),
      value: this.compiler.expression(qualified(selection.expression, from)),
    }));
    const selected = returning.map((selection, index) => fromBuffer(selection, columns[index].name));
    if (withAction) {
      columns.push({ name: ACTION_COLUMN, type: 'NVARCHAR(10)', value: '$action' });
      selected.push({ expression: { kind: 'column', name: ACTION_COLUMN } });
    }
    if (sortBy)
      columns.push({ name: 'id', type: 'DECIMAL(38, 0)', value: `${from}.${quoteName(sortBy.column)}` });

    const declarations = columns.map(({ name, type }) => `${quoteName(name)} ${type} NULL`);
    const names = this.compiler.quoteNames(columns.map(({ name }) => name));
    const order = sortBy ? ` ORDER BY [buffer].[id] * ${this.direction(sortBy.table)}` : '';
    return {
      before: `DECLARE ${BUFFER} TABLE (${declarations.join(', ')})`,
      clause: text`OUTPUT ${joined(columns.map(({ value }) => value))} INTO ${BUFFER} (${names})`,
      after: text`SELECT ${this.selections(selected)} FROM ${BUFFER} AS [buffer]${order}`,
    };
  }

  /** Reads back the row that the batch has just given an identity. */
  byIdentity({ table, returning }: Insert, identity: string): Output {
    if (!returning?.length) return {};
    const row = `${this.compiler.quoteTable(table)} WHERE ${quoteName(identity)} = SCOPE_IDENTITY()`;
    return { after: text`SELECT ${this.selections(returning)} FROM ${row}` };
  }

  /** An identity may count downwards. */
  private direction(table: TableName): string {
    return `CASE WHEN IDENT_INCR(${escapeText(this.compiler.quoteTable(table))}) < 0 THEN -1 ELSE 1 END`;
  }

  private bufferType({ expression, decodeAs }: Selection): string {
    if (expression.kind === 'star') {
      throw new UnsupportedFeatureError(
        'Returning every column of a table with triggers',
        this.context.title,
        'Name the columns in the option "returning".',
      );
    }
    const type = decodeAs ?? (expression.kind === 'column' ? expression.type : undefined);
    return type ? widened(this.context.codecs.columnType(type)) : 'SQL_VARIANT';
  }
}

/** The real column of an existing table is often longer, or more precise, than its attribute says. */
function widened(columnType: string): string {
  if (/^N?(VAR)?CHAR\b/i.test(columnType)) return 'NVARCHAR(MAX)';
  if (/^DECIMAL\b/i.test(columnType)) return 'SQL_VARIANT';
  return /^(VAR)?BINARY\b/i.test(columnType) ? 'VARBINARY(MAX)' : columnType;
}

function qualified(expression: Expression, table: string): Expression {
  return expression.kind === 'column' || expression.kind === 'star' ? { ...expression, table } : expression;
}

function fromBuffer({ expression, alias, decodeAs }: Selection, name: string): Selection {
  const ownName = expression.kind === 'column' ? expression.name : undefined;
  return { expression: { kind: 'column', name }, alias: alias ?? ownName, decodeAs };
}
