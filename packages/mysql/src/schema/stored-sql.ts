import { type SqlToken, sqlTokens } from '@rowan-orm/core/dialect';
import { ESCAPED, escapeString } from '../types/escape';

const ESCAPES: Readonly<Record<string, string | undefined>> = {
  0: '\0',
  b: '\b',
  n: '\n',
  r: '\r',
  t: '\t',
  Z: '\x1a',
  '%': '\\%',
  _: '\\_',
};

const QUOTED_NAME = '`[^`]*`|"[^"]*"';
const STRING = String.raw`'((?:[^'\\]|\\[^]|'')*)'`;
const VERSION_MARK = String.raw`/\*M?!\d*|\*/`;
const PIECES = new RegExp(String.raw`${QUOTED_NAME}|${STRING}|(/\*(?!M?!)[^]*?\*/|${VERSION_MARK})`, 'g');

function unescape(body: string): string {
  return body.replace(/\\([^])|''/g, (_, escaped?: string) =>
    escaped ? (ESCAPES[escaped] ?? escaped) : "'",
  );
}

/** The server's SQL as tokens: without backslash escapes, and with what comments for some versions hold. */
export class StoredSql {
  readonly tokens: readonly SqlToken[];
  private readonly standard: string;

  constructor(sql: string) {
    this.standard = sql.replace(PIECES, (found, body?: string, comment?: string) => {
      if (body !== undefined) return `'${unescape(body).replaceAll("'", "''")}'`;
      return comment === undefined ? found : comment === ESCAPED ? '' : ' ';
    });
    this.tokens = sqlTokens(this.standard, false);
  }

  /** A run of tokens as SQL that can be sent again. */
  textOf(tokens: readonly SqlToken[]): string {
    return tokens
      .map((token, index) => {
        const gap = index > 0 && token.start > tokens[index - 1].end ? ' ' : '';
        return (
          gap +
          (token.kind === 'string' ? escapeString(token.value) : this.standard.slice(token.start, token.end))
        );
      })
      .join('');
  }
}
