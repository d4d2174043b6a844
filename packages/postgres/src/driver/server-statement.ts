import type { DriverRequest } from '@rowan-orm/core/dialect';
import type { FieldDef } from 'pg';
import { columnNames } from './client';
import * as messages from './messages';

/** What the first run of a prepared statement showed. The server refuses the statement if it changes. */
export interface ResultColumns {
  readonly fields: readonly FieldDef[];
  readonly columns: readonly string[];
}

let namesMade = 0;

/**
 * A prepared statement.
 *
 * The server chooses a parameter's type once, from the column that it meets. If that column is then retyped, or the
 * table's name comes to mean another table, values pass through the old type without a word: '00501' becomes '501'.
 * What the server does refuse is a statement whose result has changed. So a statement has a guard, which selects
 * every column of its tables. The guard is never run, and needs no privilege. It is described in the round trip of
 * each run, and if that fails, the statement does not start.
 */
export class ServerStatement {
  /** Empty for one that the server keeps only until the next. */
  readonly name: string;
  /** Present once it has run. */
  shape: ResultColumns | undefined;
  /** After a first run that failed, there is no telling how much of it the server has. */
  inDoubt = false;
  private sent = false;
  private readonly sql: string;
  private guard: { name: string; text: string } | undefined;
  private needsGuard: boolean;

  constructor(
    { sql, parameters, tables = [] }: DriverRequest,
    readonly isKept: boolean = true,
  ) {
    this.name = isKept ? `rowan_${process.pid}_${++namesMade}` : '';
    this.sql = sql;
    this.needsGuard = isKept && parameters.length > 0 && tables.length > 0;
    if (!this.needsGuard) return;
    const sources = tables.map((table, at) => `${table} AS t${at}`);
    this.guard = { name: `${this.name}_guard`, text: `SELECT * FROM ${sources.join(', ')}` };
  }

  /** Writes the messages that make it ready to run, and that prepare it the first time. */
  bind(portal: string, values: readonly unknown[]): void {
    const { name, guard } = this;
    if (!this.sent) {
      messages.parse(name, this.sql);
      messages.describe(name);
      if (guard) messages.parse(guard.name, guard.text);
      this.sent = true;
    }
    messages.bind(portal, name, values);
    // Binding has locked the tables as the statement needs, so they cannot change between this check and the run.
    if (this.needsGuard) messages.describe(guard!.name);
  }

  /** Notes that a round trip with it has failed. */
  doubt(): void {
    this.inDoubt = !this.shape;
  }

  /** Takes the first run's descriptions: of the result, if there is one, and then of the guard. */
  learn(descriptions: readonly FieldDef[][]): ResultColumns {
    if (this.shape) return this.shape;
    const [fields = []] = this.guard ? descriptions.slice(0, -1) : descriptions;
    if (this.guard) this.needsGuard = !guardsItself(this.sql, fields, descriptions.at(-1)!);
    return (this.shape = { fields, columns: columnNames(fields) });
  }

  /** Gives up a guard that has proved needless, by adding its name to those that are to be closed. */
  tidy(unwanted: string[]): void {
    if (!this.guard || this.needsGuard) return;
    unwanted.push(this.guard.name);
    this.guard = undefined;
  }

  close(unwanted: string[]): void {
    unwanted.push(this.name);
    if (this.guard) unwanted.push(this.guard.name);
  }
}

/** Whether every column that the text may name is in the result, as with most finds and inserts. */
function guardsItself(sql: string, result: readonly FieldDef[], columns: readonly FieldDef[]): boolean {
  const placeOf = ({ tableID, columnID }: FieldDef): string => `${tableID} ${columnID}`;
  const returned = new Set(result.map(placeOf));
  const text = sql.toLowerCase();
  return columns.every(
    (column) =>
      returned.has(placeOf(column)) || !text.includes(column.name.toLowerCase().replaceAll('"', '""')),
  );
}
