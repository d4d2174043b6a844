/** What D1 gives for one statement of a batch. */
export interface D1Result {
  readonly results: readonly unknown[];
}

/** The part of D1's prepared statement that Rowan uses. */
export interface D1Statement {
  bind(...values: unknown[]): D1Statement;
  raw(options: { columnNames: true }): Promise<unknown[]>;
}

/** The part of a worker's D1 binding that Rowan uses. A session of `withSession()` has it too. */
export interface D1Binding {
  prepare(sql: string): D1Statement;
  batch(statements: D1Statement[]): Promise<readonly D1Result[]>;
}
