// The parts of definitions that descriptions keep as SQL.
import type { TableName } from '../../tree/statements';
import type { ColumnSchema, ConstraintSchema, IndexSchema } from './descriptions';
import { closingParenthesis, splitAtCommas, sqlTokens, tokenIs, tokensText } from './sql-tokens';

export interface Exclusion {
  readonly using: string;
  /** Each column or expression as SQL, with its operator. `column` is set where it is nothing more than one. */
  readonly elements: readonly { readonly sql: string; readonly column?: string; readonly operator: string }[];
  readonly where?: string;
  /** Any words between the elements and `WHERE`. */
  readonly extra?: string;
}

/** Absent for a constraint of another kind. */
export function exclusionOf(constraint: ConstraintSchema): Exclusion | undefined {
  if (constraint.kind !== 'other') return undefined;
  const sql = constraint.definition;
  const tokens = sqlTokens(sql, false);
  if (!tokenIs(tokens[0], 'EXCLUDE') || !tokenIs(tokens[1], 'USING')) return undefined;
  const close = closingParenthesis(tokens, 3);
  const elements = splitAtCommas(tokens.slice(4, close)).map((element) => {
    const at = element.findLastIndex((token) => tokenIs(token, 'WITH'));
    return {
      sql: tokensText(sql, element.slice(0, at)),
      column: at === 1 ? element[0].value : undefined,
      operator: tokensText(sql, element.slice(at + 1)),
    };
  });
  const rest = tokens.slice(close + 1);
  const where = rest.findIndex((token) => tokenIs(token, 'WHERE'));
  return {
    using: tokens[2].value.toLowerCase(),
    elements,
    where: where < 0 ? undefined : tokensText(sql, rest.slice(where + 2, -1)),
    extra: tokensText(sql, where < 0 ? rest : rest.slice(0, where)) || undefined,
  };
}

/** Whether a constraint has not been tested on the rows that were there before it. */
export function isUnvalidated(constraint: ConstraintSchema): boolean {
  return ('notValid' in constraint && !!constraint.notValid) || /\bNOT VALID$/.test(constraint.extra ?? '');
}

/** The storage parameters of an index, what it says of NULLs, and whatever other words it has. */
export function indexParametersOf({ extra = '' }: IndexSchema): {
  parameters?: Record<string, string>;
  nullsNotDistinct?: boolean;
  others?: string;
} {
  const nulls = /^NULLS (NOT )?DISTINCT ?/.exec(extra);
  if (!nulls) return splitAtParameters(extra);
  return { nullsNotDistinct: !!nulls[1], ...splitAtParameters(extra.slice(nulls[0].length)) };
}

function splitAtParameters(extra: string): { parameters?: Record<string, string>; others?: string } {
  const tokens = sqlTokens(extra, false);
  const at = tokens.findIndex((token, index) => tokenIs(token, 'WITH') && tokenIs(tokens[index + 1], '('));
  if (at < 0) return { others: extra || undefined };
  const close = closingParenthesis(tokens, at + 1);
  const entries = splitAtCommas(tokens.slice(at + 2, close)).map(([name, , ...value]) => [
    name.value.toLowerCase(),
    value.map((token) => token.value.toLowerCase()).join(''),
  ]);
  const others = [tokens.slice(0, at), tokens.slice(close + 1)].map((run) => tokensText(extra, run));
  return { parameters: Object.fromEntries(entries), others: others.join(' ').trim() || undefined };
}

/** The name of an enum column's type, where the capability `enumTypes` holds. */
export function enumTypeNameOf({ type }: ColumnSchema): TableName {
  const [first, second] = sqlTokens(type, false).filter(({ kind }) => kind === 'name' || kind === 'word');
  return second ? { name: second.value, schema: first.value } : { name: first.value };
}
