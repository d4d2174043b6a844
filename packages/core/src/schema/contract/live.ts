import { isDeepStrictEqual } from '../../support/node';
import type { QueryCompiler } from '../../compile/query-compiler';
import type { DialectContext } from '../../dialect/context';
import { UnsupportedFeatureError } from '../../errors';
import type { TableName } from '../../tree/statements';
import type { AddColumn, ChangeColumn, SchemaChange } from './changes';
import type { DdlCompiler } from './ddl-compiler';
import type { ColumnSchema, ConstraintSchema, TableSchema } from './descriptions';
import { fitName, tableLabel } from './names';
import { objectLabel } from './object-names';
import type { ObjectChange } from './objects';
import type { AlterClauses, SchemaSession } from './session';

/** What a step can do to a database that is in use. */
export type HazardKind =
  | 'rewrites'
  | 'scans'
  | 'blocks-reads'
  | 'blocks-writes'
  /** It fails, at least if the table has a row. */
  | 'fails'
  /** It fails if some row breaks the new rule. */
  | 'may-fail'
  | 'invents-values'
  | 'breaks-code'
  /** A key or a check is missing until a later step adds its successor. */
  | 'unguarded'
  | 'not-understood';

export interface Hazard {
  readonly kind: HazardKind;
  /** A sentence without its capital and its full stop. */
  readonly message: string;
}

/** What a step costs. Core works out from it who has to wait, and for how long. */
export interface Impact {
  /** What it does that takes longer the more rows there are. */
  readonly work?: 'rewrite' | 'scan';
  /** Who is kept out while it runs, and with `transactionalDdl` until its transaction ends. */
  readonly blocks?: 'writes' | 'all';
  /** Other tables whose writers are kept out meanwhile. */
  readonly alsoLocks?: readonly TableName[];
  /** Whether it runs only outside a transaction. */
  readonly autocommit?: boolean;
  readonly hazards?: readonly Hazard[];
}

export interface ChangeStep {
  readonly kind: 'change';
  readonly change: SchemaChange;
  readonly alterWith?: AlterClauses;
}

/** One call of a migration. */
export type LiveStep =
  | ChangeStep
  | { readonly kind: 'validate'; readonly table: TableName; readonly name: string }
  /** `value` is SQL. */
  | { readonly kind: 'backfill'; readonly table: TableName; readonly column: string; readonly value: string }
  /** One statement that updates or deletes whichever rows match. */
  | { readonly kind: 'writeRows'; readonly table: TableName }
  | { readonly kind: 'object'; readonly change: ObjectChange }
  | { readonly kind: 'sql'; readonly sql: string };

/** A step that changes one table, or its rows. */
export type TableStep = Exclude<LiveStep, { kind: 'object' | 'sql' }>;

/** The table that a step meets. */
export interface StepSite {
  /** For reading the catalogue. The earlier steps have not reached the database. */
  readonly session: SchemaSession;
  /** As the earlier steps leave it. */
  readonly table: TableSchema;
  /** The columns that the earlier steps add, of which the running code knows nothing. */
  readonly newColumns: readonly string[];
  /** SQL for the rows that have no value in the step's column, if the user has given any. */
  readonly fill?: string;
}

export interface TableSize {
  readonly rows: number;
  /** With its indexes. */
  readonly bytes?: number;
}

/** Statements for one connection: those that bound its waits for locks, and those that put things back. */
export interface LockLimit {
  readonly set: readonly string[];
  readonly lift: readonly string[];
}

const CONSTRAINT_SUFFIXES = { primaryKey: 'pk', unique: 'uk', foreignKey: 'fk', check: 'ck', other: 'ex' };

function needsValue({ nullable, default: given, autoIncrement, generated }: ColumnSchema): boolean {
  return !nullable && (given === undefined || /^null$/i.test(given)) && !autoIncrement && !generated;
}

function breaking(message: string): Hazard {
  return { kind: 'breaks-code', message };
}

/**
 * What a database does to its other users while its schema changes, and how to spare them. A dialect need not have
 * one. Without it nothing is said of hazards, and the option `ddlLock` has no effect.
 */
export abstract class LiveSupport<Ddl extends DdlCompiler = DdlCompiler> {
  /** Whether a `LockLimit` needs a transaction, and ends with it. */
  readonly limitsByTransaction: boolean = false;
  /** Whether `(a, b) > (1, 2)` starts an index at that key. */
  readonly seeksByRows: boolean = false;

  constructor(
    protected readonly context: DialectContext,
    protected readonly ddl: Ddl,
    protected readonly compiler: QueryCompiler,
  ) {}

  /** From the server's statistics. Absent if it has none. */
  abstract estimateSize(session: SchemaSession, table: TableName): Promise<TableSize | undefined>;

  /** The work and the locks of a change to a table that has rows. */
  protected abstract costOf(step: ChangeStep, site: StepSite): Impact | Promise<Impact>;

  async impactOf(step: TableStep, site: StepSite): Promise<Impact> {
    switch (step.kind) {
      case 'validate':
        return {
          work: 'scan',
          hazards: [{ kind: 'may-fail', message: `fails if a row breaks ${step.name}` }],
        };
      case 'backfill':
        return { work: 'scan', autocommit: true };
      case 'writeRows': {
        const message = 'may read every row, and locks those that it writes until it ends';
        return { work: 'scan', hazards: [{ kind: 'blocks-writes', message }] };
      }
      case 'change': {
        // Where labels are no type of their own, the rows are updated between two changes of the column.
        const movesRows = step.change.kind === 'renameLabel' && !this.context.capabilities.enumTypes;
        const cost: Impact = movesRows
          ? { work: 'rewrite', blocks: 'writes' }
          : await this.costOf(step, site);
        return { ...cost, hazards: [...(cost.hazards ?? []), ...this.hazardsOf(step.change, site)] };
      }
    }
  }

  /** For a view, a trigger and so on. `blocks` is about the table that it is on. */
  impactOfObject({ kind, object }: ObjectChange): Impact {
    if (kind === 'dropObject')
      return { hazards: [breaking(`breaks running code that relies on the ${objectLabel(object)}`)] };
    return {};
  }

  /**
   * Steps with the same outcome as a change, none of which keeps others waiting for long. They run outside a
   * transaction. Absent if there are none, or if the change is best made as it is.
   */
  async onlineSteps(_change: SchemaChange, _site: StepSite): Promise<LiveStep[] | undefined> {
    return undefined;
  }

  /** A step's statements, for one that the query interface has no words for. */
  statementsOf({ change }: ChangeStep): string[] {
    return this.ddl.compile(change);
  }

  /** Absent where an index cannot be renamed at once. */
  renameIndex(_table: TableName, _from: string, _to: string): string | undefined {
    return undefined;
  }

  /** One statement that drops a primary key and adds the next, where a key cannot be made from an index. */
  replacePrimaryKey(_drop: SchemaChange, _add: ChangeStep): string | undefined {
    return undefined;
  }

  /** Checks the rows that a constraint was added over. Needed with the capability `notValidConstraints`. */
  validateConstraint(_session: SchemaSession, _table: TableName, _name: string): Promise<void> {
    throw new UnsupportedFeatureError('validateConstraint', this.context.title);
  }

  /** Whether another session is changing a table's schema, as that of a killed process may still be. */
  async isBeingChanged(_session: SchemaSession, _table: TableName): Promise<boolean> {
    return false;
  }

  /** Whether others queue behind a statement while it waits for its lock. Its strings and comments are blanked. */
  holdsUpOthers(_sql: string): boolean {
    return false;
  }

  /** For the session's connection. `sql` is the statement that is to run, if it is DDL. */
  async limitLockWait(_session: SchemaSession, _milliseconds: number, _sql?: string): Promise<LockLimit> {
    return { set: [], lift: [] };
  }

  /** Whether a statement failed because of a `LockLimit`. */
  isLockTimeout(_error: unknown): boolean {
    return false;
  }

  /** SQL that reads a key's column as a value that can be bound again without loss. */
  exactKey(column: ColumnSchema): string {
    return this.compiler.quoteIdentifier(column.name);
  }

  /** The name that a word without quotes stands for. */
  bareName(word: string): string {
    return word;
  }

  /** What goes wrong for the rows or for the running code, however the change is made. */
  protected hazardsOf(change: SchemaChange, site: StepSite): Hazard[] {
    const isKnown = ({ name }: ColumnSchema): boolean => !site.newColumns.includes(name);
    const table = tableLabel(site.table.name);
    switch (change.kind) {
      case 'dropTable':
      case 'renameTable':
        return [breaking(`breaks running code that still uses ${table}`)];
      case 'dropColumn':
      case 'renameColumn':
        return isKnown(change.column)
          ? [breaking(`breaks running code that still uses ${table}.${change.column.name}`)]
          : [];
      case 'renameLabel':
        return [breaking(`breaks running code that still uses the label ${change.from}`)];
      case 'addColumn':
        return needsValue(change.column)
          ? [
              this.hazardOfRequiredColumn(change),
              breaking(`breaks running code that inserts rows without ${change.column.name}`),
            ]
          : [];
      case 'changeColumn':
        return this.hazardsOfColumn(change, isKnown(change.from));
      case 'addConstraint': {
        const { constraint, usingIndex } = change;
        const isPutOff = usingIndex !== undefined || ('notValid' in constraint && constraint.notValid);
        return isPutOff ? [] : [{ kind: 'may-fail', message: 'fails if a row breaks the constraint' }];
      }
      case 'addIndex':
        return change.index.unique
          ? [{ kind: 'may-fail', message: 'fails if two rows have the same key' }]
          : [];
      default:
        return [];
    }
  }

  /** What becomes of the rows when a column is added that has to have a value, and has no default. */
  protected hazardOfRequiredColumn({ column }: AddColumn): Hazard {
    return {
      kind: 'fails',
      message: `fails if the table has a row, since ${column.name} is required and has no default`,
    };
  }

  /** Whether a new column has to be added empty and then filled. */
  protected lacksValues(column: ColumnSchema): boolean {
    return needsValue(column);
  }

  protected changesMoreThanNullability({ from, to }: ChangeColumn): boolean {
    return (Object.keys({ ...from, ...to }) as (keyof ColumnSchema)[]).some(
      (detail) =>
        detail !== 'nullable' && detail !== 'computedDefault' && !isDeepStrictEqual(from[detail], to[detail]),
    );
  }

  /** With the name that `addConstraint` would give it, so that later steps can name it. */
  named<Given extends ConstraintSchema>(table: TableName, constraint: Given): Given & { name: string } {
    const own: ConstraintSchema = constraint;
    const parts = [
      table.name,
      ...('columns' in own ? own.columns : []),
      ...(own.kind === 'foreignKey' ? [own.referencedTable.name] : []),
      CONSTRAINT_SUFFIXES[own.kind],
    ];
    return { ...constraint, name: own.name ?? this.fitted(parts.join('_')) };
  }

  /** A name that is too long ends in a hash, so that two which start alike stay apart. */
  protected fitted(name: string): string {
    const bytes = this.context.capabilities.maxIdentifierLength;
    return fitName(name, bytes, [fitName(name, bytes)]);
  }

  private hazardsOfColumn({ from, to }: ChangeColumn, isKnown: boolean): Hazard[] {
    const hazards: Hazard[] = [];
    if (from.nullable && !to.nullable && isKnown)
      hazards.push({ kind: 'may-fail', message: `fails if a row has no ${to.name}` });
    // Running code may well fill a column that it knows and that has never had a default.
    const wasLeftOut = !isKnown || from.default !== undefined || from.autoIncrement;
    if (needsValue(to) && !needsValue(from) && wasLeftOut)
      hazards.push(breaking(`breaks running code that inserts rows without ${to.name}`));
    const lost = to.enumValues && from.enumValues?.filter((label) => !to.enumValues!.includes(label));
    if (lost?.length) hazards.push(breaking(`breaks running code that still uses ${lost.join(', ')}`));
    return hazards;
  }
}
