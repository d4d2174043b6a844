import type { BoundStatement } from '../compile/compiled-statement';
import {
  bindValue,
  documentsAsText,
  hasBindValue,
  missingBindValue,
  replacementValue,
} from '../compile/placeholder-values';
import { splitPlaceholders } from '../compile/placeholders';
import { typeOfValue } from '../data-types';
import { refusal } from '../errors/refusal';
import type { Engine } from '../loaded-dialect/engine';
import type { RawQueryOptions } from '../views/query-options';
import { SequelizeMethod } from '../language/builders';
import { expressionSql } from './sql-text';
import { checkDepth } from '../support/limits';

type Values = NonNullable<RawQueryOptions['bind']>;

/** Two characters that would run together into another token: a comment, a longer word or a prefixed string. */
const RUNS_TOGETHER = /^(--|[\w'&][\w'])$/;

function append(sql: string, more: string): string {
  return RUNS_TOGETHER.test(sql.slice(-1) + more.charAt(0)) ? `${sql} ${more}` : sql + more;
}

/** An application's value as SQL text. A list is written with commas, and a list inside it in brackets. */
function replacementSql(engine: Engine, value: unknown, depth: number = 0): string {
  if (value instanceof SequelizeMethod) return expressionSql(engine.sequelize, value);
  if (!Array.isArray(value)) return engine.codecs.escape(value);
  checkDepth('json', depth);
  const list = Array.from(value, (item) => replacementSql(engine, item, depth + 1)).join(', ');
  return depth === 0 ? list : `(${list})`;
}

function checkReplacements(values: unknown): void {
  if (typeof values === 'object' && !ArrayBuffer.isView(values) && !(values instanceof Date)) return;
  throw refusal(
    'ROWAN_INVALID_OPTION',
    new TypeError(
      `"replacements" must be an array or a plain object, but received ${JSON.stringify(values)} instead.`,
    ),
  );
}

/** Escapes values into the text: a list for `?`, an object for `:name`. What is written is not scanned again. */
export function withReplacements(engine: Engine, text: string, values: Values): BoundStatement {
  checkReplacements(values);
  const wanted = Array.isArray(values) ? 'positional' : 'named';
  let sql = '';
  let position = 0;
  for (const part of splitPlaceholders(text, engine.syntax)) {
    if (typeof part === 'string') sql = append(sql, part);
    else if (part.kind !== wanted) sql += part.source;
    else sql = append(sql, replacementSql(engine, replacementValue(part, values, position++)));
  }
  return { sql, parameters: [], reusable: false };
}

/** The SQL between two parameters. Any `$name` that is left in it is in a string or a comment. */
function textBetween({ corrections }: Engine, text: string, values: Values): string {
  return text.replace(/\B\$(\$|\w+)/g, (source, name: string) => {
    if (name === '$') return '$';
    const part = { kind: 'bind', name, source } as const;
    if (!hasBindValue(part, values) && !corrections.decide('plainQuotedText')) throw missingBindValue(part);
    return source;
  });
}

/** Rewrites `$1` and `$name` as the database's own placeholders. `$$` stands for `$`. */
export function withBind(engine: Engine, text: string, values: Values): BoundStatement {
  const { compiler } = engine;
  const encode = engine.codecs.encoder(undefined);
  // Where every placeholder looks the same, a value that is used twice is sent twice.
  const numbered = compiler.placeholder(1) !== compiler.placeholder(2);
  const written = new Map<string, string>();
  const parameters: unknown[] = [];
  let sql = '';
  for (const part of splitPlaceholders(text, engine.syntax)) {
    if (typeof part === 'string' || part.kind !== 'bind') {
      sql += typeof part === 'string' ? textBetween(engine, part, values) : part.source;
      continue;
    }
    if (!numbered || !written.has(part.name)) {
      const value = bindValue(part, values);
      const sent = engine.driver.rawParameter?.(value) ?? encode(documentsAsText(value));
      written.set(part.name, compiler.placeholder(parameters.push(sent), part.name));
    }
    sql += written.get(part.name);
  }
  return { sql, parameters, reusable: false };
}

/** The body of `sequelize.escape`. A list is an array where the database has arrays. */
export function escapeValue(engine: Engine, value: unknown): string {
  const asArray = Array.isArray(value) && engine.codecs.supports(typeOfValue(value)!);
  return asArray ? engine.codecs.escape(value) : replacementSql(engine, value);
}
