import {
  type Delete,
  type Dialect,
  type Fragment,
  type Insert,
  withoutSchemaSupport,
  type Update,
} from '@rowan-orm/core/dialect';
import { capabilities } from '../capabilities';
import { SqliteCompiler } from '../compiler';
import { SqliteSessionCompiler } from '../session-compiler';
import { syntax } from '../syntax';
import { telemetry } from '../telemetry';
import { createTypes } from '../types';
import { UNKNOWN_VERSION } from './connection';
import { createDriver } from './driver';

class D1Compiler extends SqliteCompiler {
  /** D1 refuses an expression that is 100 levels deep. */
  protected override readonly longestChain: number = 16;

  /** A batch gives each row as an object, which would lose a repeated name and put one like `2024` first. */
  protected override returning(node: Insert | Update | Delete): Fragment | undefined {
    const { returning = [] } = node;
    if (returning.some(({ expression }) => expression.kind === 'star')) return super.returning(node);
    return super.returning({
      ...node,
      returning: returning.map((each, at) => ({ ...each, alias: `c${at}` })),
    });
  }
}

class D1SessionCompiler extends SqliteSessionCompiler {
  override version(): string {
    return `SELECT '${UNKNOWN_VERSION}' AS version`;
  }
}

/** Cloudflare D1 without the code that reads and changes a schema, for a small bundle with `@rowan-orm/core/lean`. */
export const leanDialect: Dialect = {
  name: 'sqlite',
  title: 'Cloudflare D1',
  telemetry,
  capabilities: {
    ...capabilities,
    maxParameters: 100,
    // A union has five selects at most.
    subqueryForEachKey: false,
    interactiveTransactions: false,
    savepoints: false,
    readOnlyTransactions: false,
    transactionalDdl: false,
  },
  syntax,
  createTypes,
  createCompiler: (context) => new D1Compiler(context),
  createSessionCompiler: (context, compiler) => new D1SessionCompiler(context, compiler),
  createDriver,
  createSchemaSupport: withoutSchemaSupport,
};
