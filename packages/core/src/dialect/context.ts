import type { Corrections } from '../corrections/corrections';
import type { Capabilities } from './capabilities';
import type { Codecs } from './types';

/** The options of a Sequelize instance that bear on SQL and values. They are read when used. */
export interface DialectSettings {
  /** An offset such as `+02:00`, or the name of a zone. */
  readonly timezone: string;
  readonly quoteIdentifiers?: boolean;
  /** How many plans to remember. 0 remembers none. */
  readonly planCacheSize?: number;
  readonly rangeFormat?: 'tuple' | 'bounds';
  readonly standardConformingStrings?: boolean;
  readonly clientMinMessages?: string | false;
  readonly foreignKeys?: boolean;
  /** False turns prepared statements off. A number is the most that one connection keeps. */
  readonly preparedStatements?: boolean | number;
  readonly native?: boolean;
  readonly dialectOptions?: Readonly<Record<string, unknown>>;
}

/** What a dialect's parts are given. */
export interface DialectContext {
  /** The database's name in messages. */
  readonly title: string;
  readonly settings: DialectSettings;
  /** Which of Rowan's differences from Sequelize 6 are in force. */
  readonly corrections: Corrections;
  /** Read it when needed: it changes once the server's version is known. */
  readonly capabilities: Capabilities;
  /** As the server reports it, or as the option `databaseVersion` states it. Absent until then. */
  readonly serverVersion: string | undefined;
  /** The codec of any type. Usable once `createTypes` has returned. */
  readonly codecs: Codecs;
}
