import type { Join, Lock, Select, Source } from '@rowan-orm/core/dialect';

/** The hint that holds each kind of lock until the transaction ends. */
const LOCK_HINTS: Readonly<Partial<Record<Lock['level'], string>>> = {
  UPDATE: 'UPDLOCK',
  SHARE: 'REPEATABLEREAD',
};

export function lockHint({ level, skipLocked, noWait }: Lock): string | undefined {
  const hint = LOCK_HINTS[level];
  return hint && `${hint}, ROWLOCK${skipLocked ? ', READPAST' : ''}${noWait ? ', NOWAIT' : ''}`;
}

/** SQL Server locks by hints on tables, so a query's lock moves onto the tables that it covers. */
export function withTableHint(query: Select, hint: string, onlyAlias: string | undefined): Select {
  const hintJoins = (joins: readonly Join[]): Join[] =>
    joins.map((join) => ({ ...join, source: hintSource(join.source) }));

  const hintSource = (source: Source): Source => {
    if (source.kind === 'group')
      return { ...source, first: hintSource(source.first), joins: hintJoins(source.joins) };
    if (onlyAlias !== undefined && source.alias !== onlyAlias) return source;
    if (source.kind === 'derived') return { ...source, query: withTableHint(source.query, hint, undefined) };
    const hints = new Set([source.tableHint?.split(', ') ?? [], hint.split(', ')].flat());
    return { ...source, tableHint: [...hints].join(', ') };
  };

  return { ...query, from: hintSource(query.from), joins: query.joins && hintJoins(query.joins) };
}
