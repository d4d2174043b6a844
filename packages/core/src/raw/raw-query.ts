import type { BoundStatement } from '../compile/compiled-statement';
import { QueryTypes } from '../constants';
import { refusal } from '../errors/refusal';
import { type Engine, engineOf } from '../loaded-dialect/engine';
import { contextOf } from '../statement/call-context';
import { type RawQueryOptions, withDefaults } from '../views/query-options';
import { afterEarlierCalls } from '../transactions/call-order';
import { type StreamOptions, streamStatement } from '../execute/stream';
import { executeTraced } from '../execute/tracing';
import { Literal, SqlTemplate } from '../language/builders';
import { compileTemplate } from './sql-text';
import type { Sequelize } from '../views/sequelize';
import { answerOf, answersUniformly, selectedRows } from './answer';
import { withBind, withReplacements } from './substitute';
import { sendLookupsOfTransactions, sendWaitingLookups } from '../statement/waiting-lookups';

/** SQL as `sequelize.query` takes it: text, the `sql` tag, or text with its values. */
export type RawSql =
  | string
  | SqlTemplate
  | Literal
  | { query: string; values?: RawQueryOptions['replacements']; bind?: RawQueryOptions['bind'] };

function unpack(
  sql: Exclude<RawSql, SqlTemplate>,
  { replacements, bind }: RawQueryOptions,
): [string, RawQueryOptions] {
  if (typeof sql === 'string') return [sql, { replacements, bind }];
  if (sql instanceof Literal) return [String(sql.val), { replacements, bind }];
  if (typeof sql?.query !== 'string') {
    throw refusal(
      'ROWAN_INVALID_ARGUMENT',
      new TypeError(
        `sequelize.query needs SQL as text or from the sql tag, but was given ${sql === null ? 'null' : typeof sql}.`,
      ),
    );
  }
  if (sql.values && replacements)
    throw refusal(
      'ROWAN_CONFLICTING_OPTIONS',
      new Error('Both `sql.values` and `options.replacements` cannot be set at the same time'),
    );
  if (sql.bind && bind)
    throw refusal(
      'ROWAN_CONFLICTING_OPTIONS',
      new Error('Both `sql.bind` and `options.bind` cannot be set at the same time'),
    );
  return [sql.query, { replacements: sql.values ?? replacements, bind: sql.bind ?? bind }];
}

function bindRaw(engine: Engine, sql: RawSql, options: RawQueryOptions): BoundStatement {
  if (sql instanceof SqlTemplate) {
    if (options.replacements || options.bind)
      throw refusal(
        'ROWAN_CONFLICTING_OPTIONS',
        new Error('The sql tag binds its own values. Leave out `replacements` and `bind`.'),
      );
    return { ...compileTemplate(engine.sequelize, sql, options.filters), reusable: false };
  }
  const [written, { replacements, bind }] = unpack(sql, options);
  const text = written.trim();
  if (replacements && bind)
    throw refusal(
      'ROWAN_CONFLICTING_OPTIONS',
      new Error('Both `replacements` and `bind` cannot be set at the same time'),
    );
  if (replacements) return withReplacements(engine, text, replacements);
  return bind ? withBind(engine, text, bind) : { sql: text, parameters: [], reusable: false };
}

function typeOf(engine: Engine, { type, model, nest, plain }: RawQueryOptions): QueryTypes {
  if (!type) return model || nest || plain ? 'SELECT' : 'RAW';
  // Sequelize 6 has no answer of its own for a word that it does not know, as it has none for `DELETE`.
  if (!Object.hasOwn(QueryTypes, type) && type.toUpperCase() !== 'SELECT' && !answersUniformly(engine, true))
    return 'DELETE';
  if (Object.hasOwn(QueryTypes, type.toUpperCase())) return type.toUpperCase() as QueryTypes;
  throw refusal(
    'ROWAN_INVALID_OPTION',
    new TypeError(`"${type}" is not a type of query. The types are: ${Object.keys(QueryTypes).join(', ')}.`),
  );
}

async function runRaw(engine: Engine, sql: RawSql, given: RawQueryOptions): Promise<unknown> {
  const options = { ...withDefaults(given, engine.settings.query) };
  options.model ??= options.instance?.constructor;
  const type = (options.type = typeOf(engine, options));
  options.raw ??= !options.model;
  const bound = bindRaw(engine, sql, options);
  const { model, instance } = options;
  return await executeTraced(
    engine,
    {
      bound,
      type,
      model,
      instance,
      origin: 'application',
      read: (result) => answerOf(engine, bound.sql, type, result, options),
    },
    options,
  );
}

/** The body of `sequelize.query`, which Rowan's own statements pass through as well. */
export function query(
  sequelize: Sequelize,
  sql: RawSql,
  options: RawQueryOptions | undefined,
): Promise<unknown> {
  const engine = engineOf(sequelize);
  const planned = contextOf(options).statement;
  const onlyReads = planned?.type === 'SELECT' && !planned.origin && !options!.lock;
  if (onlyReads) sendLookupsOfTransactions(sequelize);
  else sendWaitingLookups(sequelize);
  const send = (): Promise<unknown> =>
    planned && typeof sql === 'string'
      ? executeTraced(engine, planned, options!, sql)
      : runRaw(engine, sql, options ?? {});
  // A rollback must not wait for the work that it undoes.
  return planned?.origin === 'session' ? send() : afterEarlierCalls(sequelize, options, send);
}

type RawStreamOptions = StreamOptions & Omit<RawQueryOptions, 'type' | 'plain'>;

/** The body of `sequelize.stream`. */
export function stream(
  sequelize: Sequelize,
  sql: RawSql,
  options: RawStreamOptions,
): AsyncGenerator<unknown, void> {
  const batches = streamStatement(
    sequelize,
    bindRaw(engineOf(sequelize), sql, options),
    options,
    'application',
  );
  return (async function* rows() {
    for await (const batch of batches) {
      for (const row of selectedRows(batch, options)) yield row;
    }
  })();
}
