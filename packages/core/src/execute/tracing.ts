// Spans by OpenTelemetry's stable semantic conventions for database clients.

import { definitionOf, type ModelClass, tableOf } from '../definition';
import type { DriverResult } from '../dialect/driver';
import { withoutValues } from '../dialect/without-values';
import { BaseError, type DatabaseError } from '../errors';
import type { Engine } from '../loaded-dialect/engine';
import type { PlannedStatement } from '../statement/run-statement';
import type { RawQueryOptions } from '../views/query-options';
import type { SpanAttributes, Tracer, TracingSpan } from '../views/tracer';
import { execute } from './execute';
import type { Job } from './job';

type Statement = Omit<PlannedStatement<unknown>, 'read'>;

/** The numbers of `SpanKind.CLIENT` and `SpanStatusCode.ERROR`. */
const CLIENT = 2;
const ERROR = 2;
const LONGEST_TEXT = 4096;

/** Only a known verb names a span, so that a mistyped statement cannot put a value there. */
const VERB =
  /^[\s(]*(SELECT|INSERT|UPDATE|DELETE|MERGE|REPLACE|COPY|CALL|EXEC|EXECUTE|BEGIN|START TRANSACTION|COMMIT|ROLLBACK|SAVEPOINT|RELEASE|SET|SHOW|EXPLAIN|CREATE|ALTER|DROP|TRUNCATE|PRAGMA|DO)\b/i;
const VERB_OF_TYPE = /SELECT|INSERT|UPDATE|DELETE/;

/** An application may have an option of its own by that name. */
export function isTracer(given: Tracer | undefined): given is Tracer {
  return typeof given?.startActiveSpan === 'function';
}

function addressOf(server: string): SpanAttributes {
  const [, host = server, port] = /^(.*):(\d+)$/.exec(server) ?? [];
  return { 'server.address': host, 'server.port': port ? Number(port) : undefined };
}

/** The conventions keep the operation and the table to what is known without parsing, so raw SQL has a summary alone. */
function describe({ type, origin, model }: Statement, sql: string): SpanAttributes {
  const isOwn = origin !== 'application';
  const verb = VERB.exec(sql)?.[1] ?? (isOwn ? VERB_OF_TYPE.exec(type)?.[0] : undefined);
  const table =
    isOwn && model && definitionOf(model as ModelClass) ? tableOf(model as ModelClass) : undefined;
  const target = table && (table.schema ? `${table.schema}.${table.name}` : table.name);
  return {
    'db.operation.name': isOwn ? verb : undefined,
    'db.collection.name': sql.includes(' JOIN ') ? undefined : target,
    'db.query.summary': verb && (target ? `${verb} ${target}` : verb),
  };
}

function startOf(
  engine: Engine,
  statement: Statement,
  sql: string,
): [string, { kind: number; attributes: SpanAttributes }] {
  const { database, host, port, replication } = engine.sequelize.config;
  const system = engine.dialect.telemetry?.system ?? 'other_sql';
  const hasOneServer =
    !replication && (engine.driver.poolPolicy?.(engine.sequelize.config) ?? 'pooled') === 'pooled';
  const known: SpanAttributes = {
    'db.system.name': system,
    'db.namespace': database || undefined,
    ...describe(statement, sql),
    ...(hasOneServer && addressOf(port ? `${host}:${port}` : String(host))),
  };
  const attributes = Object.fromEntries(Object.entries(known).filter(([, value]) => value !== undefined));
  return [String(known['db.query.summary'] ?? known['db.namespace'] ?? system), { kind: CLIENT, attributes }];
}

/** Rowan writes some values into the text, such as `replacements`, so even its own statements are cleaned. */
function watched<Given extends Statement>(
  engine: Engine,
  span: TracingSpan,
  statement: Given,
  sql: string,
): Given {
  if (!span.isRecording()) return statement;
  span.setAttributes({ 'db.query.text': withoutValues(sql, engine.syntax, LONGEST_TEXT) });
  if (!engine.sequelize.config.replication) return statement;
  return { ...statement, onServer: (server: string) => void span.setAttributes(addressOf(server)) };
}

/** A database's message often quotes a value, so only the error's code and class are recorded. */
function noteFailure(engine: Engine, span: TracingSpan, error: unknown): void {
  const original = error instanceof BaseError ? (error as DatabaseError).original : error;
  const code = original instanceof Object ? engine.dialect.telemetry?.statusCode(original) : undefined;
  const name = (error as Error | undefined)?.name ?? '_OTHER';
  span.setAttributes(code ? { 'error.type': code, 'db.response.status_code': code } : { 'error.type': name });
  span.setStatus({ code: ERROR, message: name });
}

/** As `execute`, in a span if the instance has a tracer. The span covers the wait for a connection, and every try. */
export function executeTraced<Result>(
  engine: Engine,
  statement: PlannedStatement<Result>,
  options: RawQueryOptions,
  sql: string = statement.bound.sql,
): Promise<Result> {
  const { tracer } = engine.settings;
  if (!isTracer(tracer) || engine.dryRun.current) return execute(engine, statement, options, sql);
  return tracer.startActiveSpan(...startOf(engine, statement, sql), async (span: TracingSpan) => {
    try {
      return await execute(engine, watched(engine, span, statement, sql), options, sql);
    } catch (error) {
      noteFailure(engine, span, error);
      throw error;
    } finally {
      span.end();
    }
  }) as Promise<Result>;
}

/** A stream's span lasts from its first read until it is closed. It is never the active one, as the loop's work is no part of it. */
export async function* streamTraced(
  { engine, statement }: Job,
  batches: AsyncGenerator<DriverResult, void>,
): AsyncGenerator<DriverResult, void> {
  const { sql } = statement.bound;
  const span = engine.settings.tracer!.startSpan(...startOf(engine, statement, sql));
  try {
    // A stream's statement is its own, and its job has been made already.
    Object.assign(statement, watched(engine, span, statement, sql));
    yield* batches;
  } catch (error) {
    noteFailure(engine, span, error);
    throw error;
  } finally {
    span.end();
  }
}
