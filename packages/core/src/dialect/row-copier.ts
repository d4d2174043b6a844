/** A statement of the driver's, which core runs like any other. */
export interface CopierStatement {
  readonly sql: string;
  /** They reach `Connection.query` as they are, so they can carry the rows in any form. */
  readonly parameters: unknown[];
}

/** The rows of an insert that has no conflict clause and reads nothing back. */
export interface CopiedRows {
  /** As the compiler quotes it. */
  readonly table: string;
  readonly columns: readonly string[];
  /** Their quoted names, with commas between. */
  readonly columnList: string;
  readonly count: number;
  /** An encoded value, or `undefined` where the row leaves the column to its default. */
  valueAt(row: number, column: number): unknown;
}

/** A way to store many rows that is faster than `INSERT`, such as `COPY`. Core uses it only inside a transaction. */
export interface RowCopier {
  /** The number of values from which it wins, its `inspection` included. */
  readonly fewestValues: number;
  /** A select of what `statement` has to know about the table. Absent if the server cannot copy. */
  inspection(table: string): CopierStatement | undefined;
  /** The statement that stores the rows, unless it might do anything else than their `INSERT` would. */
  statement(rows: CopiedRows, inspected: readonly (readonly unknown[])[]): CopierStatement | undefined;
}
