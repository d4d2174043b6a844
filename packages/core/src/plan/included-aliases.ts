import type { Syntax } from '../dialect/syntax';
import { tokenize } from '../dialect/tokens';
import type { FindRequest, ParentRequest } from '../resolve/find/request';
import { columnOf } from '../tree/build';
import type { Expression } from '../tree/expressions';
import type { OrderTerm } from '../tree/statements';

const DIRECTION = /^(asc|desc)? ?(?:nulls (first|last))?$/;

/**
 * An order can name an included column by the alias that it is selected under, as in `literal('"mast.feet" DESC')`.
 * The subquery that cuts a page selects no such alias, so each of these terms is given the column itself.
 */
export function withoutIncludedAliases(request: FindRequest, syntax: Syntax): FindRequest {
  const { root, order, page, group } = request;
  if (!order || !page || group || !root.includes?.length) return request;
  return { ...request, order: order.map((term) => writtenOut(term, root, syntax) ?? term) };
}

function writtenOut(term: OrderTerm, root: ParentRequest, syntax: Syntax): OrderTerm | undefined {
  const [text, ...others] = term.expression.kind === 'raw' ? term.expression.parts : [];
  if (typeof text !== 'string' || others.length > 0) return undefined;
  const [alias, ...words] = tokenize(text, syntax);
  if (alias?.kind !== 'name' || root.outputs?.some(({ name }) => name === alias.value)) return undefined;
  const expression = includedColumn(root, alias.value);
  const stated = DIRECTION.exec(
    words.map(({ start, end }) => text.slice(start, end).toLowerCase()).join(' '),
  );
  if (!expression || !stated) return undefined;
  const { direction = stated[1], nulls = stated[2] } = term;
  return { expression, direction, nulls } as OrderTerm;
}

/** The column that is selected as `path.attribute`. */
function includedColumn({ includes = [] }: ParentRequest, alias: string): Expression | undefined {
  const loaded = includes.filter(({ filterOnly }) => !filterOnly);
  for (const table of loaded.flatMap((include) =>
    include.through ? [include, include.through] : [include],
  )) {
    const outputs =
      table.outputs ??
      table.definition.stored.map((info) => ({ name: info.name, expression: columnOf(table.alias, info) }));
    const output = outputs.find(({ name }) => `${table.path}.${name}` === alias);
    if (output) return output.expression.kind === 'column' ? output.expression : undefined;
  }
  return loaded.map((include) => includedColumn(include, alias)).find((column) => column);
}
