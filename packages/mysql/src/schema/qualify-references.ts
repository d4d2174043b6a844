import type { ConstraintSchema, SchemaChange, SchemaSession } from '@rowan-orm/core/dialect';

function newConstraints(change: SchemaChange): readonly ConstraintSchema[] {
  if (change.kind === 'createTable') return change.definition.constraints;
  if (change.kind === 'addConstraint') return [change.constraint];
  return (change.kind === 'addColumn' && change.constraints) || [];
}

function withNewConstraints(change: SchemaChange, constraints: ConstraintSchema[]): SchemaChange {
  if (change.kind === 'createTable') return { ...change, definition: { ...change.definition, constraints } };
  if (change.kind === 'addConstraint') return { ...change, constraint: constraints[0] };
  return change.kind === 'addColumn' ? { ...change, constraints } : change;
}

/**
 * The server looks for a bare name after `REFERENCES` beside the referring table. Everywhere else it means
 * the connection's database, so a table in another one has to name that.
 */
export async function qualifyReferences(
  session: SchemaSession,
  changes: readonly SchemaChange[],
): Promise<readonly SchemaChange[]> {
  const crosses = (change: SchemaChange): boolean =>
    change.table.schema !== undefined &&
    newConstraints(change).some((key) => key.kind === 'foreignKey' && !key.referencedTable.schema);
  if (!changes.some(crosses)) return changes;

  const [{ name }] = await session.read<{ name: string | null }>('SELECT DATABASE() AS name');
  const qualified = (key: ConstraintSchema): ConstraintSchema =>
    key.kind === 'foreignKey' && !key.referencedTable.schema
      ? { ...key, referencedTable: { ...key.referencedTable, schema: name ?? undefined } }
      : key;
  return changes.map((change) =>
    crosses(change) ? withNewConstraints(change, newConstraints(change).map(qualified)) : change,
  );
}
