// A table of a query carries the common table that it reads, so that any statement made of it can declare just those.
import type { CommonTable, Select, Statement, TableSource } from './statements';

type Node = Record<string, unknown>;

/** Like `replaceNested`, it walks whatever it is given. It does not enter a node that `replace` answers for. */
function rewritten<Value>(value: Value, replace: (node: Node) => object | undefined): Value {
  if (typeof value !== 'object' || value === null) return value;
  if (!Array.isArray(value) && value.constructor !== Object) return value;
  const replacement = replace(value as Node);
  if (replacement) return replacement as Value;
  let copy: Node | undefined;
  for (const [name, part] of Object.entries(value)) {
    const replaced = rewritten<unknown>(part, replace);
    if (Object.is(replaced, part)) continue;
    copy ??= Object.assign(Array.isArray(value) ? [] : {}, value as Node);
    copy[name] = replaced;
  }
  return (copy ?? value) as Value;
}

/** A statement or a select with a `with` of all the common tables inside it, each after those that it reads. */
export function declaringAll<Whole extends Statement>(statement: Whole): Whole {
  const tables = new Map<string, CommonTable>();
  const lift = (node: Node): TableSource | undefined => {
    if (node.kind !== 'table' || !node.declares) return undefined;
    const { declares, ...source } = node as unknown as Required<TableSource>;
    if (!tables.has(declares.name)) tables.set(declares.name, rewritten(declares, lift));
    return source;
  };
  const rest = rewritten(statement, lift);
  return tables.size > 0 ? { ...rest, with: [...tables.values()] } : statement;
}

/** For what cannot start with `WITH`: each outermost select inside it declares its own common tables. */
export function declaringInSelects<Value>(value: Value): Value {
  return rewritten(value, (node) =>
    node.kind === 'select' ? declaringAll(node as unknown as Select) : undefined,
  );
}

/** Whether there is a recursive common table anywhere inside. */
export function hasRecursion(value: unknown): boolean {
  let found = false;
  rewritten(value, (node) => void (found ||= node.recursive === true));
  return found;
}
