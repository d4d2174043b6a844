import { type Assignment, someExpression } from '@rowan-orm/core/dialect';

function readsColumnOf(reader: Assignment, written: Assignment): boolean {
  return (
    reader !== written &&
    !!reader.readsOldRow &&
    someExpression(reader.value, (node) => node.kind === 'column' && node.name === written.column.name)
  );
}

/**
 * The server makes assignments one after another, so a later one sees what an earlier one wrote. This orders them so
 * that a column is read before it is written, and gives nothing if they read each other in a circle.
 */
export function readersFirst(assignments: readonly Assignment[]): Assignment[] | undefined {
  const pending = [...assignments];
  const ordered: Assignment[] = [];
  while (pending.length > 0) {
    const unread = pending.findIndex((written) => !pending.some((reader) => readsColumnOf(reader, written)));
    if (unread < 0) return undefined;
    ordered.push(...pending.splice(unread, 1));
  }
  return ordered;
}
