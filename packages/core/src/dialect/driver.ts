/** What a statement gave. */
export interface DriverResult {
  /** The name of each column. May be empty when there are no rows. */
  readonly columns: readonly string[];
  /** Values by position. */
  readonly rows: unknown[][];
  /** Rows inserted, matched by an update, or deleted. */
  readonly affectedRows: number;
  /** The generated key of each row of a plain insert, in order, where it is certain without `RETURNING`. */
  readonly insertIds?: readonly (number | string)[];
  /** Whether an upsert of one row inserted it, where the database says. */
  readonly created?: boolean;
}
