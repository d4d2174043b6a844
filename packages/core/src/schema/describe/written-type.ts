import type { ColumnSchema } from '../contract';
import {
  closingParenthesis,
  splitBefore,
  type SqlToken,
  sqlTokens,
  tokenIs,
  tokensText,
} from '../contract/sql-tokens';

/** What a column type in the database's own words says, such as `VARCHAR(20) COLLATE NOCASE NOT NULL`. */
export interface WrittenType extends Pick<
  ColumnSchema,
  'type' | 'default' | 'collation' | 'generated' | 'identity' | 'conversion' | 'extra'
> {
  readonly notNull?: boolean;
  readonly primaryKey?: boolean;
  readonly unique?: boolean;
  readonly autoIncrement?: boolean;
}

const CLAUSE_WORDS = new Set(
  'NOT NULL DEFAULT COLLATE GENERATED AS USING PRIMARY UNIQUE CHECK REFERENCES CONSTRAINT ON COMMENT AUTO_INCREMENT AUTOINCREMENT'.split(
    ' ',
  ),
);
/** After these a clause's word only goes on with the clause before: `DEFAULT NULL`, `ON DELETE SET NULL`. */
const LINKING_WORDS = ['NOT', 'DEFAULT', 'SET', 'BY', 'ALWAYS', 'IS'];
const IDENTITY = /^GENERATED\s+(?:(ALWAYS)|BY\s+DEFAULT)\s+AS\s+IDENTITY$/i;
const COUNTING_TYPES: Readonly<Record<string, string | undefined>> = {
  SMALLSERIAL: 'SMALLINT',
  SERIAL: 'INTEGER',
  BIGSERIAL: 'BIGINT',
};

/** The type's own tokens first, then those of each clause. */
function splitClauses(tokens: readonly SqlToken[]): SqlToken[][] {
  return splitBefore(tokens, (token, at, clause) => {
    const isClauseWord = token.kind === 'word' && CLAUSE_WORDS.has(token.value.toUpperCase());
    const linked = LINKING_WORDS.some((word) => tokenIs(tokens[at - 1], word));
    return isClauseWord && !linked && !tokenIs(clause[0], 'USING');
  });
}

/** Takes a written type apart, so that each part can be compared and changed on its own. */
export function parseWrittenType(sql: string, identityColumns: boolean): WrittenType {
  const source = (tokens: readonly SqlToken[]): string => tokensText(sql, tokens);
  const [typeTokens, ...clauses] = splitClauses(sqlTokens(sql, false));
  const counted = identityColumns ? COUNTING_TYPES[source(typeTokens).toUpperCase()] : undefined;
  let written: WrittenType = counted ? { type: counted, autoIncrement: true } : { type: source(typeTokens) };

  const meaning = (clause: readonly SqlToken[]): Partial<WrittenType> => {
    const phrase = source(clause).toUpperCase().replace(/\s+/g, ' ');
    if (phrase === 'NULL' || phrase === 'NOT NULL') return { notNull: phrase !== 'NULL' };
    if (phrase === 'PRIMARY KEY') return { primaryKey: true };
    if (phrase === 'UNIQUE') return { unique: true };
    if (/^AUTO_?INCREMENT$/.test(phrase)) return { autoIncrement: true };
    const identity = identityColumns && IDENTITY.exec(source(clause));
    if (identity) return { autoIncrement: true, identity: identity[1] ? 'ALWAYS' : 'BY DEFAULT' };
    if (tokenIs(clause[0], 'DEFAULT')) return { default: source(clause.slice(1)) };
    if (tokenIs(clause[0], 'USING')) return { conversion: source(clause.slice(1)) };
    if (tokenIs(clause[0], 'COLLATE') && clause.length === 2) return { collation: clause[1].value };
    if (/^(GENERATED ALWAYS )?AS ?\(/.test(phrase)) {
      const open = clause.findIndex((token) => tokenIs(token, '('));
      const expression = source(clause.slice(open + 1, closingParenthesis(clause, open)));
      return { generated: { expression, stored: /(STORED|PERSISTED|PERSISTENT)$/.test(phrase) } };
    }
    return { extra: written.extra ? `${written.extra} ${source(clause)}` : source(clause) };
  };

  for (const clause of clauses) written = { ...written, ...meaning(clause) };
  return written;
}
