import { type SqlToken, tokenize } from '../../dialect/tokens';
import { splitBefore, tokenIs } from '../contract/sql-tokens';
import type { Workspace } from '../workspace';
import { TokenCursor } from './token-cursor';

const withVerbs = (...kinds: string[]): string[] =>
  kinds.flatMap((kind) => ['CREATE', 'CREATE OR REPLACE', 'ALTER', 'DROP'].map((verb) => `${verb} ${kind}`));

const READS = ['SELECT', 'SHOW', 'DESCRIBE'];
const OF_THE_SERVER = [
  ...withVerbs('ROLE', 'USER', 'GROUP', 'LOGIN', 'TABLESPACE', 'SYSTEM', 'SUBSCRIPTION'),
  ...['RENAME USER', 'SET GLOBAL', 'SET PERSIST', 'SET PASSWORD', 'ATTACH', 'USE'],
];
/** After these, a qualified name is a table's or another object's, and never a column's. */
const BEFORE_OBJECTS = 'TABLE FROM INTO UPDATE JOIN REFERENCES TO EXISTS TRUNCATE VIEW TRIGGER'.split(' ');

const isName = ({ kind }: SqlToken): boolean => kind === 'name' || kind === 'word';

/** Tells from its text whether a statement changes more than the connection's own database. */
export class Reach {
  private constructor(
    private readonly work: Workspace,
    /** The databases that a statement can name as it would a schema, in lower case. */
    private readonly databases: readonly string[],
  ) {}

  static async open(work: Workspace): Promise<Reach> {
    const { introspector, session } = work;
    const own = await introspector.listOwnSchemas(session);
    const databases = (await introspector.listSchemas(session)).filter((name) => !own.includes(name));
    return new Reach(
      work,
      databases.map((name) => name.toLowerCase()),
    );
  }

  /** Whether a table that has a schema is then in another database. */
  get schemasAreDatabases(): boolean {
    return this.databases.length > 0 && this.work.engine.capabilities.schemas;
  }

  /** What a routine does, or SQL that is built from strings, is not seen. */
  leavesDatabase(sql: string): boolean {
    return splitBefore(tokenize(sql, this.work.engine.syntax), (token) => tokenIs(token, ';'))
      .map((tokens) => tokens.filter((token) => !tokenIs(token, ';')))
      .some((tokens) => this.statementLeaves(new TokenCursor(sql, tokens, (word) => word)));
  }

  private statementLeaves(text: TokenCursor): boolean {
    if (text.sees(...READS)) return false;
    if (text.sees(...OF_THE_SERVER) || (text.sees('VACUUM') && text.has('INTO'))) return true;
    const isShared = this.databases.length > 0;
    // Where databases share a server's names, a grant outlives its database. Elsewhere only that of a role does.
    if (text.sees('GRANT', 'REVOKE'))
      return isShared || !text.has('ON') || (text.skipPast('ON DATABASE') && !this.isOwn(text.name()));
    const phrase = text.take(...withVerbs('DATABASE', ...(isShared ? ['SCHEMA'] : [])));
    if (!phrase) return this.namesOtherDatabase(text.rest);
    const isUnnamed = text.sees('DEFAULT', 'CHARACTER SET', 'CHARSET', 'COLLATE', 'CURRENT');
    return !phrase.startsWith('ALTER') || !(isUnnamed || this.isOwn(text.name()));
  }

  private isOwn(name: string): boolean {
    return name === this.work.sequelize.config.database;
  }

  /** A table may have the name of some database, and then qualifies its own columns with it. */
  private namesOtherDatabase(tokens: readonly SqlToken[]): boolean {
    const standsAlone = (name: string): boolean =>
      tokens.some(
        (token, at) =>
          isName(token) &&
          token.value === name &&
          !tokenIs(tokens[at - 1], '.') &&
          !tokenIs(tokens[at + 1], '.'),
      );
    return tokens.some((token, at) => {
      const { value } = token;
      if (!isName(token) || !tokenIs(tokens[at + 1], '.') || tokenIs(tokens[at - 1], '.')) return false;
      if (this.isOwn(value) || !this.databases.includes(value.toLowerCase())) return false;
      return BEFORE_OBJECTS.some((word) => tokenIs(tokens[at - 1], word)) || !standsAlone(value);
    });
  }
}
