import {
  type PlanRequest,
  type ServerPlan,
  SessionCompiler,
  type TransactionMode,
  UnsupportedFeatureError,
} from '@rowan-orm/core/dialect';

interface Step {
  readonly detail: string;
  readonly steps: Step[];
}

/** Each row of `EXPLAIN QUERY PLAN` names its parent, which comes before it. */
function planOf(rows: readonly unknown[][]): ServerPlan {
  const top = { steps: [] as Step[], indent: '' };
  const parents = new Map<unknown, typeof top>();
  const lines = rows.map(([id, parentId, , detail]) => {
    const parent = parents.get(parentId) ?? top;
    const step: Step = { detail: String(detail), steps: [] };
    parent.steps.push(step);
    parents.set(id, { steps: step.steps, indent: `${parent.indent}  ` });
    return parent.indent + step.detail;
  });
  return { text: lines.join('\n'), data: top.steps };
}

export class SqliteSessionCompiler extends SessionCompiler {
  /** Every transaction is serializable, which meets any isolation level that is asked for. */
  override begin({ type, readOnly }: TransactionMode): string[] {
    const begin = `BEGIN ${type} TRANSACTION;`;
    return readOnly ? [begin, 'PRAGMA query_only = ON;'] : [begin];
  }

  override afterTransaction({ readOnly }: TransactionMode): string[] {
    return readOnly ? ['PRAGMA query_only = OFF;'] : [];
  }

  override version(): string {
    return 'SELECT sqlite_version() AS version';
  }

  override explainSelect(sql: string, analyze: boolean): PlanRequest {
    if (analyze)
      throw new UnsupportedFeatureError('The option analyze of explain', this.context.title, 'Leave it out.');
    return { statements: [`EXPLAIN QUERY PLAN ${sql}`], read: ([{ rows }]) => planOf(rows) };
  }
}
