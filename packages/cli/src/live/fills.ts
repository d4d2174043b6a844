import type { Fills, PlannedChange, SchemaChange, TableName } from '@rowan-orm/core/schema';
import { bullets, UsageError } from '../errors';

type Label = (table: TableName) => string;

/** The column whose old rows a change leaves without a value, or needs one in. */
function unfilledColumn(change: SchemaChange): string | undefined {
  if (change.kind === 'addColumn')
    return change.column.default === undefined ? change.column.name : undefined;
  return change.kind === 'changeColumn' && change.from.nullable && !change.to.nullable
    ? change.to.name
    : undefined;
}

/** The values of `--backfill table.column=SQL`. */
export class BackfillFlags {
  private readonly values = new Map<string, string>();

  constructor(
    flags: readonly string[],
    changes: readonly SchemaChange[],
    private readonly label: Label,
  ) {
    const names = changes.flatMap((change) => {
      const column = unfilledColumn(change);
      return column === undefined ? [] : `${label(change.table)}.${column}`;
    });
    for (const flag of flags) {
      const name = names.find((each) => flag.startsWith(`${each}=`));
      const value = name && flag.slice(name.length + 1).trim();
      if (!value)
        throw new UsageError(
          `--backfill ${flag} must be table.column=SQL, for a column that is added without a default or is made required.` +
            (names.length > 0 ? ` Those are:\n${bullets(names)}` : ' There is none.'),
        );
      this.values.set(name, value);
    }
  }

  readonly fills: Fills = (table, column) => this.values.get(`${this.label(table)}.${column}`);

  /** Refuses a flag that has come to nothing. */
  checkUsedBy(plan: readonly PlannedChange[]): void {
    const used = plan
      .flatMap(({ steps }) => steps)
      .flatMap((step) => (step.kind === 'backfill' ? `${this.label(step.table)}.${step.column}` : []));
    const unused = [...this.values.keys()].find((name) => !used.includes(name));
    if (unused)
      throw new UsageError(
        `${unused} cannot be filled in an online migration: its change has no safe form here, or its table has no primary key. Leave out --backfill, and edit the file.`,
      );
  }
}
