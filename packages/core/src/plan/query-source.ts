import type { TableQuery } from '../resolve/find/request';
import type { Subquery } from '../tree/expressions';
import type { DerivedSource, Select, TableSource } from '../tree/statements';

/** The table whose rows a query gives. Its nested finds have become subqueries by now. */
export function querySource(table: TableQuery, alias: string): TableSource | DerivedSource {
  const { common: name, parts, recursive } = table;
  if (name === undefined) return { kind: 'derived', query: selectOf(table), alias };
  const declares = parts.length > 0 ? { name, query: selectOf(table), recursive } : undefined;
  return { kind: 'table', table: { name }, alias, common: true, declares };
}

function selectOf({ parts, operator }: TableQuery): Select {
  const selects = parts.map((part) => (part as Subquery).query);
  if (!operator) return selects[0];
  const [first, ...operands] = selects.map(asOperand);
  return { ...first, setOperation: { operator, operands } };
}

/** Not every database takes an operand in parentheses, but each takes a derived table. */
function asOperand(query: Select): Select {
  if (!query.limit && !query.offset && !query.lock) return { ...query, orderBy: undefined };
  const alias = 'rowan_part';
  return {
    kind: 'select',
    columns: query.columns.map(({ alias: name = '' }) => ({
      expression: { kind: 'column', table: alias, name },
      alias: name,
    })),
    from: { kind: 'derived', query, alias },
  };
}
