import type { DriverRequest } from '@rowan-orm/core/dialect';
import type { FieldDef } from 'pg';
import { columnNames, type Wire } from './client';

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
  readonly name = `rowan_${process.pid}_${++namesMade}`;
  /** Present once it has run. */
  shape: ResultColumns | undefined;
  private readonly sql: string;
  private guard: { name: string; text: string } | undefined;
  private needsGuard: boolean;

  constructor({ sql, parameters, tables = [] }: DriverRequest) {
    this.sql = sql;
    this.needsGuard = parameters.length > 0 && tables.length > 0;
    if (!this.needsGuard) return;
    const sources = tables.map((table, at) => `${table} AS t${at}`);
    this.guard = { name: `${this.name}_guard`, text: `SELECT * FROM ${sources.join(', ')}` };
  }

  prepare(wire: Wire): void {
    wire.parse({ name: this.name, text: this.sql });
    wire.describe({ type: 'S', name: this.name });
    if (this.guard) wire.parse(this.guard);
  }

  checkColumns(wire: Wire): void {
    if (this.needsGuard) wire.describe({ type: 'S', name: this.guard!.name });
  }

  /** Takes the first run's descriptions: of the result, if there is one, and then of the guard. */
  learn(descriptions: readonly FieldDef[][]): ResultColumns {
    if (this.shape) return this.shape;
    const [fields = []] = this.guard ? descriptions.slice(0, -1) : descriptions;
    if (this.guard) this.needsGuard = !guardsItself(this.sql, fields, descriptions.at(-1)!);
    return (this.shape = { fields, columns: columnNames(fields) });
  }

  /** Frees a guard that has proved needless. */
  tidy(wire: Wire): void {
    if (!this.guard || this.needsGuard) return;
    wire.close({ type: 'S', name: this.guard.name });
    this.guard = undefined;
  }

  /** The messages ride with the next statement, and their answers need no handling. */
  close(wire: Wire): void {
    this.needsGuard = false;
    this.tidy(wire);
    wire.close({ type: 'S', name: this.name });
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
