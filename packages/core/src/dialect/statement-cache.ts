/** A connection's prepared statements by their text. When it is full, the one unused for longest goes. */
export class StatementCache<Statement> {
  private readonly entries = new Map<string, { statement: Statement; usedAt: number }>();
  private clock = 0;

  constructor(
    private readonly capacity: number,
    /** Frees a statement that has left the cache. */
    private readonly dispose: (statement: Statement) => void,
  ) {}

  get(sql: string): Statement | undefined {
    const entry = this.entries.get(sql);
    if (entry === undefined) return undefined;
    entry.usedAt = ++this.clock;
    return entry.statement;
  }

  set(sql: string, statement: Statement): void {
    this.delete(sql);
    if (this.entries.size >= this.capacity) this.delete(this.leastRecent());
    this.entries.set(sql, { statement, usedAt: ++this.clock });
  }

  delete(sql: string): void {
    const entry = this.entries.get(sql);
    if (entry === undefined) return;
    this.entries.delete(sql);
    this.dispose(entry.statement);
  }

  /** Drops an entry whose statement the caller frees itself. */
  forget(sql: string): void {
    this.entries.delete(sql);
  }

  clear(): void {
    for (const sql of this.entries.keys()) this.delete(sql);
  }

  // A scan on the rare eviction keeps every hit down to one look-up.
  private leastRecent(): string {
    let oldest = '';
    let oldestUse = Infinity;
    for (const [sql, { usedAt }] of this.entries) {
      if (usedAt < oldestUse) [oldest, oldestUse] = [sql, usedAt];
    }
    return oldest;
  }
}
